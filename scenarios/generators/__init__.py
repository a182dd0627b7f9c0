"""Seeded synthetic railways with the sizes of the papers' test cases."""
