"""Prices, and the spread between two of them."""
