"""The verdicts on the paper's claims. Each file in `studies/` goes from a question to its answer."""
