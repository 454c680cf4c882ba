"""The probes that the studies use add their timings and cuts to a row."""

import pytest
from helpers import measured

import sdpbench
from sdpbench.paper.probes import mkl
from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.probes.speed import Recurrence, command_seconds, product_seconds, step_seconds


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


@pytest.mark.skipif(bool(mkl.why_missing()), reason="It needs MKL.")
def test_mkl_is_not_charged_for_working_out_types_in_each_series(monkeypatch):
    recurrence = Recurrence(sdpbench.load("regular:n=10,degree=3"))
    first = recurrence.mkl().copy()
    monkeypatch.setattr(mkl, "add_terms", None)  # Its dispatcher does that, and must not be needed again.
    assert (recurrence.mkl(calls=3) == first).all()
