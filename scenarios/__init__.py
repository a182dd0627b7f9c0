"""The problem, the plan, their files, the plan checker and the division into areas."""
