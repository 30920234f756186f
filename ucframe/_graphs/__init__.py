"""Users' own graphs."""
