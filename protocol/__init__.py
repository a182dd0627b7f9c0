"""The messages between coordinator and dispatchers, and the link that carries them."""
