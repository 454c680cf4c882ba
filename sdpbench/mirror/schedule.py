"""What all fixed schedules share: their working accuracy, and a forecast of their cost before they run."""

import math
import time
from collections.abc import Callable

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.exponential import Exponent, Exponential, series_of
from sdpbench.problems.operations import PositiveFilter
from sdpbench.support import clock
from sdpbench.support.errors import Declined, InputError, notify
from sdpbench.support.options import Positive, convert
from sdpbench.support.progress import in_words
from sdpbench.task import Task

# The certified gap comes to about e or less, so this margin leaves room below ε. The proof error needs more room.
MARGIN_FOR_THE_GAP = 0.8
# The default steps were chosen at ε = 0.05 and below, where they are shorter than this. A coarser ε gets no more.
LONGEST_STEP = 0.6
LARGEST_SETTING = (
    1e100  # Nothing larger means anything as a step or an accuracy, and its square would soon overflow.
)
FIRST_RUNG = 0.04  # A ladder of ε starts here, just below where the step size leaves its cap.
_HIGHEST_POWER = 3  # A whole power of ε above the paper's. Much more would overflow at the finest ε.
_COARSEST = 0.2  # A coarser schedule would have hardly any steps.
_MOST_STEPS = 1e50  # Far beyond any run, and still far from the range of float64.

_LONG_SECONDS = 60  # A shorter solve needs no warning.
_SHORT_WORK = 1e9  # No machine takes a minute over this many entries, so such a schedule is not even timed.
_TIMED_DEGREE = 8  # enough products to hide the cost of calling the kernel
_LEAST_DEGREE_SHARE = 0.35  # `_typical_degree` is an upper bound. Real series need from this share to 0.7 of it.


def working_accuracy(task: Task, margin: float = MARGIN_FOR_THE_GAP) -> float:
    """Return e, the accuracy in scaled units of which every schedule is a power.

    Args:
        task: The task, whose ε decides.
        margin: For Max-Cut with positive weights and ε ≤ 0.2, e is margin·ε.
    """
    e = convert("margin", margin, Positive) * min(task.scaled.accuracy(task.eps) / 2, _COARSEST)
    return min(max(e, 1 / LARGEST_SETTING), LARGEST_SETTING)


def share_at_power(power: float, e: float, margin: float) -> float:
    """Return the factor that makes a count of c/e² grow as e^−power, and leaves it as it is at ε = 0.04."""
    if not 0 <= power <= _HIGHEST_POWER:
        raise InputError(f"power must lie between 0 and {_HIGHEST_POWER}, not {power}.")
    return (e / (margin * FIRST_RUNG)) ** (2 - power)


def require_finite_schedule(task: Task, share_of_a_step: float) -> None:
    """Decline an ε at which one step is so small a share of the schedule that the steps cannot be counted."""
    if share_of_a_step < 1 / _MOST_STEPS:
        raise Declined(
            f"At ε = {task.eps:g} this solver's fixed schedule has more than {_MOST_STEPS:g} steps. "
            "Use a larger ε or larger constants, or the solver mixing."
        )


def schedule_matvecs(task: Task, e: float, exponential: Exponential, blocks: float) -> float:
    """Return a low estimate of the matvecs that it takes to apply exp(Y/2) to this many blocks."""
    return _LEAST_DEGREE_SHARE * WIDTH * blocks * _typical_degree(task, e, exponential)


def forecast_exponentials(task: Task, e: float, exponential: Exponential, blocks: float) -> None:
    """Warn if it will take long to apply exp(Y/2) to this many blocks."""
    scaled, products = task.scaled, blocks * _typical_degree(task, e, exponential)
    if products * scaled.product_work > _SHORT_WORK:
        with clock.untimed():
            probe = PositiveFilter(scaled, np.random.default_rng(0))
        forecast(task, products / _TIMED_DEGREE, lambda: probe.apply(np.ones(scaled.n), _TIMED_DEGREE))


def forecast(task: Task, repeats: float, step: Callable[[], object]) -> None:
    """Warn if it will take long to repeat `step` this often. The step is tried twice, off the clock."""
    if task.budget is not None:  # The budget decides how long the run takes.
        return
    with clock.untimed():
        step()  # The first call may compile, and pays for fresh memory.
        started = time.perf_counter()
        step()
        seconds = repeats * (time.perf_counter() - started)
    if seconds > _LONG_SECONDS:
        ending = "The time limit will end it first." if task.seconds_left() < seconds else "Ctrl-C ends it early."
        notify(
            f"At ε = {task.eps:g}, this solver's fixed schedule will take roughly {in_words(seconds)}. {ending} "
            "A larger ε, or the solver mixing, is far quicker."
        )


def _typical_degree(task: Task, e: float, exponential: Exponential) -> float:
    """Return the degree of the series for exp(Y/2) halfway through a schedule, in which β rises evenly to 1/e."""
    halfway = 1 / (2 * e)
    # The eigenvalues of Y lie between about −2β and log n.
    typical = Exponent(halfway, np.empty(0), -2 * halfway, min(halfway, math.log(task.scaled.n)))
    return series_of(exponential).degree_bound(typical)
