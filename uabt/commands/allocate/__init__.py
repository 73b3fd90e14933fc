"""``allocate``, on many assets."""
