"""Relatives of the paper's algorithm, which are built from the parts in `mirror/`."""
