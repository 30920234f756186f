"""Finding families by name."""
