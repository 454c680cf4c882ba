"""Rows in, data frames out. Nothing here words a finding, draws a figure, or knows a solver by its name."""
