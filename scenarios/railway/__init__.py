"""Scenario files: a railway in a planner's terms, compiled to the one problem model."""
