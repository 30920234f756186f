"""Algorithm R over two views of a graph: a stored table, and computed neighbours."""
