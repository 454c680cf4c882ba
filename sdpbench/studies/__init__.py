"""What is measured: grids of cases, and running one case to get one row."""
