"""``judge``: is a track record real, and how much should one bet on it?"""
