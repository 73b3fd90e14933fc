"""The mathematics, free of dates and files."""
