"""Only sparse containers are offered."""
