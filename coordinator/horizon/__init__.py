"""Long horizons, as consecutive windows in cascade (D'Ariano and Pranzo 2009, Section 4)."""
