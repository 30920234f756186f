"""What can be done with a family's cycles: drawing, verifying, locating and counting."""
