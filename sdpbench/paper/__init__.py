"""The questions about the paper, the runs that answer them, and the checks that decide."""
