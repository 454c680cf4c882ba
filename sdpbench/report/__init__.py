"""Frames and checks in, files out. It decides nothing, and its sentences are all in `templates/`."""
