from . import toolkit as toolkit
from .experiments.benchmark import Benchmark as Benchmark
from .experiments.compare import compare as compare
from .experiments.notebook import exponents as exponents
from .experiments.notebook import pairs as pairs
from .experiments.notebook import plot as plot
from .experiments.study import study as study
from .experiments.tune import tune as tune
from .instances.loading import load as load
from .paper.proof_cost import proof_cost as proof_cost
from .problems.maxcut import maxcut as maxcut
from .problems.problem import Problem as Problem
from .problems.quadratic import ising as ising
from .problems.quadratic import qubo as qubo
from .result import Result as Result
from .result import Status as Status
from .rounding.cut import Cut as Cut
from .rounding.cut import round_cut as round_cut
from .solvers.registry import register_program as register_program
from .solvers.registry import register_solver as register_solver
from .solving.paper_errors import paper_errors as paper_errors
from .solving.solve import solve as solve
from .solving.verify import Verification as Verification
from .solving.verify import verify as verify
from .support.errors import InputError as InputError
from .support.errors import Notice as Notice

__version__: str
