"""A scenario as it unfolds: what is reported, what has happened, and what is left to plan."""
