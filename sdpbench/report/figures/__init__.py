"""A figure is a list of panels, which are plain data. `render.py` alone draws them."""
