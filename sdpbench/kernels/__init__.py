"""All Numba code. Plain arrays go in and out; nothing here knows about semidefinite programs."""
