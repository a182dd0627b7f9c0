"""An area's share of the search over routes."""
