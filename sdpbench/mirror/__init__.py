"""The paper's algorithm, with a file for each of its named parts. Start with `lee_padmanabhan.py`.

The parts use only each other's names that have no underscore. `sdpbench.toolkit` hands on those that are public.
"""
