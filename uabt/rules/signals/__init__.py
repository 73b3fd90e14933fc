"""What makes bets: built-in signals, scores, a user's own signal, and books of pairs."""
