"""Trial orders for experiments."""
