"""The protocol of a family, and the ways to read one."""
