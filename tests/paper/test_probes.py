"""The probes that the studies use add their timings and cuts to a row."""

import pytest
from helpers import measured

from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.probes.speed import command_seconds, product_seconds, step_seconds


@pytest.mark.parametrize(
    ("probe", "timings"),
    [
        (step_seconds, {"scipy_step", "fused_step", "threaded_step"}),
        (product_seconds, {"scipy_product"}),
        (command_seconds, {"command_seconds"}),
    ],
)
@pytest.mark.slow
def test_a_probe_adds_its_timings(probe, timings):
    details = measured("mixing", "torus:n=16", 0.1, probe=probe)["details"]
    assert all(details[name] > 0 for name in timings)


def test_the_probe_of_cuts_fills_its_columns():
    row = measured("mixing", "torus:n=16", 1e-4, probe=rounded_cut)
    assert (row["cut"], row["positive_weights"]) == (32, True)
    assert 30 < row["mean_rounded"] <= 32
