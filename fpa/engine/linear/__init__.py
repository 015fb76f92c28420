"""Linear systems, stepped exactly."""
