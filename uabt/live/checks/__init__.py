"""What must be true of prices, tables and holdings before there is an order."""
