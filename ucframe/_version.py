__version__ = "0.5.0"

# Raised, with the version and an upgrade note, whenever a seed's output changes.
STREAM_VERSION = 2
