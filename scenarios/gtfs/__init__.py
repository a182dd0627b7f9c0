"""GTFS timetables as scenarios, and GTFS-Realtime messages as news of their trains."""
