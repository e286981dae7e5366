"""Components of a graph whose edges are spread over MPI ranks. See docs/distributed.md."""
