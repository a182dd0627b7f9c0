"""The orders and time windows that a user imposes: their file, their check and their search."""
