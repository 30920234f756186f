"""Universal cycles, de Bruijn sequences and Euler circuits, exactly uniformly at random."""

import lazy_loader

from ucframe import _pickles
from ucframe._runtime.public import _new_instance as _new_instance

# The public names are listed in __init__.pyi, and each is imported on first use, so that a
# command pays only for what it runs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_pickles.forward_old_names()
