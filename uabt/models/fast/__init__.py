"""The fast engine: arch's likelihood, maximised for eight windows at a time."""
