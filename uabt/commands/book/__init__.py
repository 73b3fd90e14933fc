"""``book``, on a user's own bets."""
