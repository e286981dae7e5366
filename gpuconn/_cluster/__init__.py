"""Clusters from tables of pairs, or of records with keys."""

from .functions import assign_entities, cluster_keys, cluster_pairs, review_pairs, sweep_thresholds

__all__ = ["assign_entities", "cluster_keys", "cluster_pairs", "review_pairs", "sweep_thresholds"]

for _name in __all__:
    globals()[_name].__module__ = "gpuconn"
