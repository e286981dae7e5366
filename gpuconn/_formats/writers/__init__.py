"""Writes tables and graphs, whole or not at all."""
