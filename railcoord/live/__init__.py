"""The control room: it keeps a plan current as events and decisions come in."""
