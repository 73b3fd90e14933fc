"""Functions of a finished run: its metrics, its tests and its verdict."""
