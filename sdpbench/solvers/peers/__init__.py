"""Outside solvers. Each is judged by the same certificate, from the solution that it returns."""
