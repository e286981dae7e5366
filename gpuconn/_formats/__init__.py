"""The graph file formats, read and written."""
