"""`experiment`: a grid of runs, their store, and what is drawn from it. Start at `conducting`."""
