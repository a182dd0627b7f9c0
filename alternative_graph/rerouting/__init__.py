"""The compiled search over routes and orders together, for any cost of delay."""
