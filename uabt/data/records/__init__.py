"""Track records as users bring them: series, grids of months, and lists of trades."""
