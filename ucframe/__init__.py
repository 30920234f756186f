"""Universal cycles, de Bruijn sequences and Euler circuits, uniformly at random."""
