"""What every job needs from its process: memory, workers and progress."""
