"""Where problems come from: Gset, random families and files."""
