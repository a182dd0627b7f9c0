"""Speed profiles under three-aspect signalling (D'Ariano and Pranzo 2009, Section 3)."""
