"""``scan``, on many pairs."""
