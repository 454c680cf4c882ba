"""One file per algorithm, one signature: `function(problem, run, *, options) -> Candidate`."""
