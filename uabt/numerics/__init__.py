"""Arrays and compilation, which know nothing of trading."""
