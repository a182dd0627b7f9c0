"""The search policies of D'Ariano, Pacciarelli and Pranzo (2007), on the same core."""
