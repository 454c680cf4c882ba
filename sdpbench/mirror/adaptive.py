"""Mirror descent that runs until it is certified, and finds its working accuracy by doubling.

A run climbs through *levels*. Each level halves the step size, and doubles the projections of an accurate estimate.
As β rises, the value improves until the noise of the level holds it back. Only then is the next level taken.
The constants here are the same for every graph and for both methods; docs/method.md says how they were chosen.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.answer import affordable_sketch, most_columns
from sdpbench.mirror.descent import Iterate, LastOrMean, Output, Step, take_step
from sdpbench.mirror.exponential import replaces
from sdpbench.mirror.projections import RandProj, Watched, checked_block, projected, whole_blocks
from sdpbench.mirror.schedule import LARGEST_SETTING
from sdpbench.problems.scaled import diagonal_error, squared_norms
from sdpbench.result import Candidate
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert
from sdpbench.task import Task, require_budget, within_budget

FIRST_STEP = 2.0  # Of five values on generated graphs, it was the best for both methods, to within 2%.
_LATEST_FIRST_LOOK = 16.0  # The value is first looked at by this β, and sooner if ε is coarse.
_LOOK_GROWTH = 1.25  # From one look to the next, β grows by this factor.
# A check waits until the value seems to be within some multiple of ε. That prediction is often twice too high, but
# a check that fails costs as much as a few thousand matvecs. So a short run is cautious, and a long one hopeful.
_CAUTIOUS = 0.75
_HOPEFUL = 1.5
_SHORT_RUN = 10_000  # matvecs
_STALLED = 0.3  # If a higher β can remove less than this share of the gap, then noise is what holds the value back.
_COLUMNS_TIMES_GAP = 2.0  # A sketch of k columns loses up to 0.2/k, which is then a tenth of the allowance.
_RECENT = 0.75  # Projections from below this share of β are of a worse iterate, and leave the answer.
_FEWEST_BLOCKS = 2  # On a large graph, one block loses more than a coarse ε allows.


StepRule = Callable[[int, float], float]  # from the level and β to the step size


def halving(first_step: float) -> StepRule:
    """Return the usual rule, by which each level halves the step size."""
    return lambda level, beta: first_step / 2**level


class AdaptiveDescent:
    """The loop that the two adaptive solvers share. Like `MirrorDescent`, it takes one step for each estimate.

    Its answer is made of the latest projections of the accurate estimates, so it costs no further exponential. A
    fresh sketch is needed for the mean iterate, and where a user's `RandProj` has its own `factor` or estimates
    without `project`.
    """

    def __init__(self, task: Task, rand_proj: RandProj, step_rule: StepRule, returned: LastOrMean = "last") -> None:
        self._task, self._rand_proj, self._step_rule = task, rand_proj, step_rule
        self.level = 0
        self.iterate = Iterate.zero(task.scaled.n)
        self.last_step = Step(0.0, np.zeros(task.scaled.n))
        # Each block of projections, with the β at which it was made. Probes are the projections of Y = 0.
        self._recent = deque([(0.0, checked_block(rand_proj.draw(), task.scaled.n).copy())])
        self._output = Output(task, self.iterate, convert("iterate", returned, LastOrMean))
        self._needs_own_sketch = returned == "mean" or replaces(rand_proj, RandProj, "factor")
        self._estimated_at = 0.0  # the β of the latest accurate estimate
        self._last_look: tuple[float, float] | None = None  # β and the value
        self._next_look = min(0.5 / task.scaled.accuracy(task.eps), _LATEST_FIRST_LOOK)
        task.details.update(level=0, checks=0, ran_schedule=False)

    def accurate_estimate(self) -> np.ndarray:
        """Return RandProj's estimate of the diagonal of exp(Y), from 2^level blocks of projections."""
        y = Watched(*self.iterate.exponent())
        y.show = self._keep
        diagonal = self._rand_proj.diagonal(y, WIDTH * 2**self.level)
        self._estimated_at = self.iterate.beta
        self.iterate.observe_trace(diagonal.sum())
        return diagonal

    def descend(
        self, diagonals: Iterator[np.ndarray], schedule: Callable[[], Candidate], its_matvecs: Callable[[], float]
    ) -> Candidate:
        """Take steps until the answer is certified, and return it.

        Args:
            diagonals: Estimates of the diagonal of exp(Y), one for each step.
            schedule: The method with its fixed schedule. It is run once the steps have cost as much as it would,
                so that the whole solve costs at most twice that.
            its_matvecs: That cost. It can change, because under a relative tolerance ε follows the value.
        """
        task = self._task
        allowance = its_matvecs()
        with within_budget():
            for diagonal in diagonals:
                self._output.record(diagonal)
                if task.expired():
                    break
                if self._estimated_at >= self._next_look:
                    if self._look(factor := self._factor()):
                        return self._final_answer(factor)
                    del factor  # It may be large.
                    allowance = its_matvecs()
                if task.matvecs >= allowance:
                    task.details["ran_schedule"] = True
                    answer = schedule()
                    if not task.expired():  # A schedule that was cut short is worse than the steps so far.
                        return answer
                    break
                eta = float(self._step_rule(self.level, self.iterate.beta))
                if not 0 < eta < LARGEST_SETTING:
                    raise InputError(
                        f"A step rule must return a positive step size below {LARGEST_SETTING:g}, not {eta}."
                    )
                self.last_step = Step(eta, self.last_step.d)
                take_step(task, self.iterate, self.last_step, diagonal)
                self._output.note_step()
                task.offer(lambda: self._output.chosen().candidate(task.scaled, self._factor()))
        self._output.record()
        self._widen_with_spare_budget()
        return self._final_answer(self._factor())

    def _look(self, factor: np.ndarray) -> bool:
        """Return whether the answer is certified, and take the next level if it has stalled.

        A check is dear, so it is made only when a look at the value, which is cheap, shows that it may pass.
        """
        task = self._task
        still_to_gain = self._predicted_gain(factor)
        self._next_look = _LOOK_GROWTH * self.iterate.beta
        worth_a_check = _CAUTIOUS if task.matvecs < _SHORT_RUN else _HOPEFUL
        if still_to_gain > worth_a_check * task.eps:
            return False
        check = task.check(factor, self._output.chosen().multipliers(task.scaled), scaled=True)
        task.details["checks"] += 1
        task.progress(min(task.eps / max(check.gap, task.eps), 1) ** 2)
        if not check.certified and still_to_gain < _STALLED * check.gap:
            self.level += 1
            task.details["level"] = self.level
        return check.certified

    def _predicted_gain(self, factor: np.ndarray) -> float:
        """Return how much more any higher β would add to the factor's value, in the units of ε.

        The error falls about as 1/β, so this follows from the gain since the last look.
        """
        task, scaled = self._task, self._task.scaled
        require_budget(task, factor.shape[1])
        task.matvecs += factor.shape[1]
        beta, value = self.iterate.beta, scaled.value(scaled.row_values(factor))
        task.observe(value)
        last_look = self._last_look
        self._last_look = beta, value
        if last_look is None:
            return math.inf
        last_beta, last_value = last_look
        return (value - last_value) / scaled.problem.scale * last_beta / (beta - last_beta)

    def _keep(self, image: np.ndarray) -> None:
        """Keep a fresh block of projections for the answer."""
        beta, recent = self.iterate.beta, self._recent
        while len(recent) >= _FEWEST_BLOCKS and (self._is_full() or recent[0][0] < _RECENT * beta):
            recent.popleft()
        recent.append((beta, image.copy()))

    def _enough_columns(self) -> float:
        """Return the width of an answer that suits ε. Each level doubles it, in case the width was to blame."""
        scaled = self._task.scaled
        return min(_COLUMNS_TIMES_GAP * 2**self.level / scaled.accuracy(self._task.eps), most_columns(scaled.n))

    def _is_full(self) -> bool:
        return len(self._recent) >= whole_blocks(self._enough_columns())

    def _reuses_projections(self) -> bool:
        return not self._needs_own_sketch and self._recent[-1][0] >= self._estimated_at

    def _widen_with_spare_budget(self) -> None:
        """Spend what is left of a budget on more projections, so that the width does not decide the gap."""
        if self._task.budget is None or not self._reuses_projections():
            return
        with within_budget():
            while self._task.seconds_left() > 0 and not self._is_full():
                self._keep(projected(self._rand_proj, self.iterate.exponent()))

    def _factor(self) -> np.ndarray:
        if not self._reuses_projections():
            columns = (
                max(self._enough_columns(), _FEWEST_BLOCKS * WIDTH) if self._task.seconds_left() > 0 else WIDTH
            )
            return affordable_sketch(self._rand_proj, self._output.chosen().exponent(), columns)
        factor = np.hstack([block for _, block in self._recent])
        factor /= math.sqrt(factor.shape[1])
        return factor

    def _final_answer(self, factor: np.ndarray) -> Candidate:
        scaled, answer = self._task.scaled, self._output.chosen()
        self._recent.clear()  # Their memory is needed for the certificate.
        self._task.details.update(
            beta=answer.beta, columns=factor.shape[1], diagonal_error=diagonal_error(scaled, squared_norms(factor))
        )
        return answer.candidate(scaled, factor)
