"""Prices and other tables: their sources, their one reader, their calendar and their audit."""
