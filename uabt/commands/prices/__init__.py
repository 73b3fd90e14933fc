"""``prices``, which shows what was read."""
