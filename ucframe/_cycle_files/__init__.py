"""The files that hold cycles: reading, writing, verifying, searching and replaying them."""
