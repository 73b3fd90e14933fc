"""From target weights to P&L."""
