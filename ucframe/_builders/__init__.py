"""Ways to make a family without writing its ranking."""
