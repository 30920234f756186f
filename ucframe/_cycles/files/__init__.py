"""The files that hold cycles."""
