"""``backtest`` and ``sweep-alpha``, on a pair or a basket."""
