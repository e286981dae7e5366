"""Blocks, bridges and articulation points: host loops of the skeleton method."""
