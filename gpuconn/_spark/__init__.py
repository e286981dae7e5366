"""Clustering on Spark: the plan on the driver, and the tasks on the executors."""
