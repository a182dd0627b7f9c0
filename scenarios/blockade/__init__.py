"""Full blockades at the level of stations: the problem, its plan, its checker and its files."""
