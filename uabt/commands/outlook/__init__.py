"""``outlook``: what a run or a record leads one to expect."""
