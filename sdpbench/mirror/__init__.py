"""The paper's algorithm, with a file for each of its named parts. Start with `lee_padmanabhan.py`."""
