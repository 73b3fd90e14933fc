"""From settings to the prices, terms and forecasts that a rule starts from."""
