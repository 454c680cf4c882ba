"""The one judge: it makes a candidate feasible, values it, and bounds the optimum."""
