"""The search of the whole region, led from the borders between its areas."""
