"""From one estimated model a day to a distribution of models."""
