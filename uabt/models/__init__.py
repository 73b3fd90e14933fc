"""From a window of past changes to one estimated model."""
