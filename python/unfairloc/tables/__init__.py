"""Any file or frame as named columns. It knows nothing of the game."""
