"""Checks a family against the protocol."""
