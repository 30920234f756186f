"""What every job needs from its process: memory, progress and the spelling of options."""
