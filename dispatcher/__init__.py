"""The search of one dispatching area."""
