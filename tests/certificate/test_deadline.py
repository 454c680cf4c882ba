"""A time limit is shared between the solver and the certificate."""

import pytest

from sdpbench.certificate.deadline import TimeLimit
from sdpbench.support import clock


@pytest.mark.parametrize(("predicted", "solver_gets"), [(0.1, 10), (2.5, 8), (100, 5)])
def test_the_solver_stops_in_time_for_the_certificate(monkeypatch, predicted, solver_gets):
    now = [0.0]
    monkeypatch.setattr(clock.Clock, "now", lambda self: now[0])
    limit = TimeLimit(10, lambda: predicted)
    moments = [solver_gets - 0.01, solver_gets + 0.01, 10.49, 10.51]
    seen = [(limit.solver_must_stop(), limit.certificate_must_stop()) for now[0] in moments]
    assert seen == [(False, False), (True, False), (True, False), (True, True)]
