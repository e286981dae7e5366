"""The host loops of each problem. They choose between the devices once, at the top."""
