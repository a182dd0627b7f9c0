"""The search over routes as well as orders, for both objectives."""
