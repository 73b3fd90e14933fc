"""From model distributions to positions, and from positions to P&L."""
