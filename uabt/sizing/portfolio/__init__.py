"""The mathematics of sizing many bets together, free of dates and files."""
