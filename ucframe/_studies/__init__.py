"""Experiments of many independent trials."""
