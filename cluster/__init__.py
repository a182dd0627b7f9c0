"""Puts the coordinator and its dispatchers on processes, and links them."""
