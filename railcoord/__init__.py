"""Reschedules trains in real time."""
