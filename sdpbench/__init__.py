"""Certified benchmarks for semidefinite programs with diagonal constraints.

The names in `__init__.pyi` are the public interface; every other submodule is private. They are imported on first
use, so that `sdpbench --help` and asv's many short processes do not pay for Numba.
"""

import lazy_loader

__version__ = "0.6.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
