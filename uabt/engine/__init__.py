"""From target weights to P&L, and the labels of the strategies that ask for them."""
