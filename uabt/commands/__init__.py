"""For each command its settings, its run and its view, and what they share."""
