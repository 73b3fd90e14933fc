"""The result of a run, and its folder on disk."""
