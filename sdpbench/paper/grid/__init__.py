"""What the report makes of the grid in m and ε, whose runs are those of the study `guarantee`."""
