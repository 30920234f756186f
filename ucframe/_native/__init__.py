"""Runs plain integer functions either as they are or as machine code, with equal results."""
