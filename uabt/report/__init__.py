"""Terminal, CSV and HTML views of a result."""
