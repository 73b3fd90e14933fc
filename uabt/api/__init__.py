"""The Python API: the commands as functions, and a result that shows itself."""
