"""Settings: their defaults, their checks, and the files that hold them."""
