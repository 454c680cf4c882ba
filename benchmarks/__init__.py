"""Thin asv classes over `sdpbench.studies`."""
