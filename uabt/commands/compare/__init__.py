"""``compare``, on several runs."""
