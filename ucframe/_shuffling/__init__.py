"""Shuffles that keep the counts of k-lets."""
