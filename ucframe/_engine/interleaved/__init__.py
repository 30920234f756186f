"""The interleaved method: a uniform cycle of all strings, from trails that are walked in turns."""
