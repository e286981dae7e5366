"""Cuts text into rows and cells, and works out how a table is laid out."""
