"""Rules: each decides target weights from the past, and leaves all else to the one ledger."""
