"""From a saved run, current prices and holdings to orders, and back to the backtest."""
