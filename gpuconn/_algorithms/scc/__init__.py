"""Strongly connected components: host loops, as recipes of phases."""
