"""Algorithm R, on a graph that is stored or computed. `circuits.draw` runs its four steps."""
