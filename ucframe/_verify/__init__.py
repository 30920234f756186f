"""Checking and searching cycles by the definition of their set, without the engine."""
