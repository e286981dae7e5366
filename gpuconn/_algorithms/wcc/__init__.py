"""Weakly connected components: host loops."""
