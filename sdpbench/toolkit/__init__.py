"""The parts of the paper's algorithm and of its rivals, for building variants. They count their own work.

They work on the scaled problem, `task.scaled`: maximise Ĉ • X with X_ii ≤ ρ_i, where Ĉ has norm at most 1.
"""

from sdpbench.mirror.adaptive_solvers import adaptive_algorithm_1
from sdpbench.mirror.descent import Iterate, MirrorDescent, Step
from sdpbench.mirror.exponential import ChebyExp, Exponent, TaylorExp
from sdpbench.mirror.lee_padmanabhan import Moment, algorithm_1
from sdpbench.mirror.projections import RandProj
from sdpbench.mirror.schedule import working_accuracy
from sdpbench.mirror.update import UpdateEstimator
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Candidate
from sdpbench.support.errors import Declined
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task
from sdpbench.toolkit.constraint_weights import ConstraintWeights
from sdpbench.toolkit.krylov import Krylov
from sdpbench.toolkit.running_mean import RunningMean
from sdpbench.toolkit.stopping import until_certified

__all__ = [
    "Candidate",
    "ChebyExp",
    "ConstraintWeights",
    "Count",
    "Declined",
    "Exponent",
    "Iterate",
    "Krylov",
    "MirrorDescent",
    "Moment",
    "Positive",
    "RandProj",
    "RunningMean",
    "ScaledProblem",
    "Step",
    "Task",
    "TaylorExp",
    "UpdateEstimator",
    "adaptive_algorithm_1",
    "algorithm_1",
    "until_certified",
    "working_accuracy",
]
