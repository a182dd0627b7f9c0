"""The coordinator of Corman, D'Ariano, Pacciarelli and Pranzo (2011), as a baseline."""
