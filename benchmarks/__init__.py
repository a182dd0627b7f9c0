"""Measures railcoord on public problems, beside a general solver."""
