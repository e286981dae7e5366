"""Tables in files, each read a batch at a time, and the edge lists that they hold."""
