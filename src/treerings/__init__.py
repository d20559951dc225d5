"""Read the history of a growing tree from its shape.

The names in `__init__.pyi` and the module `treerings.plots` are public. All else is private.
They load on first use, so that the command line starts fast.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
