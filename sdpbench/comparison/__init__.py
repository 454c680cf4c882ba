"""`compare`: many cases, each in a process of its own, stored as they finish."""
