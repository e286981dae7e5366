"""The minimum spanning forest, and what is read from it."""
