"""The formats that hold a graph, not a table. One module to a family."""
