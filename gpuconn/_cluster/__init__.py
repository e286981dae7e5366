"""Clusters from tables of pairs, or of records with keys."""

from .functions import cluster_keys, cluster_pairs, review_pairs

__all__ = ["cluster_keys", "cluster_pairs", "review_pairs"]

cluster_keys.__module__ = cluster_pairs.__module__ = review_pairs.__module__ = "gpuconn"
