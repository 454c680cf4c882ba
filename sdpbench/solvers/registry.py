"""The one list of solvers, which the command line, the studies and the contract tests all read."""

import functools
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal

from sdpbench.mirror.adaptive_solvers import arora_kale_adaptive, lee_padmanabhan_adaptive
from sdpbench.mirror.arora_kale import arora_kale, arora_kale_chebyshev
from sdpbench.mirror.lee_padmanabhan import lee_padmanabhan
from sdpbench.solvers import custom
from sdpbench.solvers.fingerprint import files_of, fingerprint, homes_of, source_hash, unwrapped
from sdpbench.solvers.low_rank.mixing import mixing
from sdpbench.solvers.low_rank.trust_region import trust_region
from sdpbench.solvers.peers import interior_point, low_rank, splitting
from sdpbench.solvers.peers.program import Program
from sdpbench.solvers.peers.users_program import FILE_NAMES, UsersProgram
from sdpbench.solvers.relatives.annealed_scaling import annealed_scaling, averaged_scaling
from sdpbench.solvers.relatives.exact_mirror_descent import exact_mirror_descent
from sdpbench.solvers.rivals.compressed_leader import compressed_leader
from sdpbench.solvers.rivals.frank_wolfe import frank_wolfe
from sdpbench.solvers.rivals.garber_hazan import garber_hazan
from sdpbench.solvers.rivals.klein_lu import klein_lu
from sdpbench.solvers.rivals.mirror_prox import mirror_prox
from sdpbench.solvers.rivals.rank_one_sketch import rank_one_sketch
from sdpbench.solvers.rivals.sketchy_cgal import sketchy_cgal
from sdpbench.support.errors import InputError, notify, unknown
from sdpbench.support.options import Positive, check_options, convert, listed, parameters, spell, split_spec

ENTRY_POINT_GROUP = "sdpbench.solvers"
OURS = "sdpbench/"  # Before a name, this asks for our solver even if a user's has taken that name.
_USERS_EPS = 0.01

Spec = str | Callable[..., Any]  # a solver's name with its options, or a function


@dataclass(frozen=True)
class Solver:
    """A function `(problem, task, *, options)`, and what the commands need to know about it."""

    function: Callable[..., Any]
    default_eps: float
    origin: Literal["built-in", "outside", "user"] = "built-in"
    fingerprint: Callable[[], str] = str  # identifies code that is not sdpbench's, or says "missing"
    homes: Callable[[], list[Path]] = list  # the files and packages that hold a user's code
    code_files: Callable[[], list[Path]] = list  # the files, not sdpbench's, whose code each run loads afresh
    scheduled: bool = False  # It works out all its steps from ε, before it has seen any value.
    takes_start: bool = False
    file: custom.SolverFile | None = None  # Another process has to run this file before it can call the function.
    source_hash: Callable[[], str] = str  # tells two versions of a user's solver apart, on any machine

    @property
    def summary(self) -> str:
        return (self.function.__doc__ or "").strip().partition("\n")[0]

    @property
    def is_installed(self) -> bool:
        return self.origin != "outside" or self.fingerprint() != "missing"


@dataclass(frozen=True)
class Variant:
    """A solver with checked options. `name` spells them in one canonical way."""

    name: str
    solver: Solver
    options: dict[str, Any]


def _outside(function: Callable[..., Any], default_eps: float, program: Program) -> Solver:
    return Solver(function, default_eps, "outside", program.fingerprint, code_files=program.files)


def _users(function: Callable[..., Any], default_eps: float = _USERS_EPS) -> Solver:
    identify, homes = functools.partial(fingerprint, function), functools.partial(homes_of, function)
    code_files, source = functools.partial(files_of, function), functools.partial(source_hash, function)
    return Solver(function, default_eps, "user", identify, homes, code_files, takes_start=True, source_hash=source)


_OUR_SOLVERS = {
    "mixing": Solver(mixing, 1e-4, takes_start=True),
    "trust-region": Solver(trust_region, 1e-4, takes_start=True),
    "annealed-scaling": Solver(annealed_scaling, 1e-2),
    "lee-padmanabhan-adaptive": Solver(lee_padmanabhan_adaptive, 1e-2),
    "arora-kale-adaptive": Solver(arora_kale_adaptive, 1e-2),
    "lee-padmanabhan": Solver(lee_padmanabhan, 0.05, scheduled=True),
    "arora-kale": Solver(arora_kale, 0.05, scheduled=True),
    "arora-kale-chebyshev": Solver(arora_kale_chebyshev, 0.05, scheduled=True),
    "averaged-scaling": Solver(averaged_scaling, 0.05, scheduled=True),
    "exact-mirror-descent": Solver(exact_mirror_descent, 0.2, scheduled=True),
    "sketchy-cgal": Solver(sketchy_cgal, 1e-2),
    "frank-wolfe": Solver(frank_wolfe, 0.05),
    "rank-one-sketch": Solver(rank_one_sketch, 0.05),
    "garber-hazan": Solver(garber_hazan, 0.05),
    "mirror-prox": Solver(mirror_prox, 0.05),
    "compressed-leader": Solver(compressed_leader, 0.05),
    "klein-lu": Solver(klein_lu, 0.05),
    "csdp": _outside(interior_point.csdp, 1e-4, interior_point.CSDP),
    "dsdp": _outside(interior_point.dsdp, 1e-4, interior_point.DSDP),
    "scs": Solver(splitting.scs, 1e-2, "outside", splitting.installed_version),
    "mixing-c": _outside(low_rank.mixing_c, 1e-3, low_rank.MIXING),
    "sdplr": _outside(low_rank.sdplr, 1e-3, low_rank.SDPLR),
    "lorads": _outside(low_rank.lorads, 1e-4, low_rank.LORADS),
}
# These have been ours since the first release. A user may have had any other name before we did, and keeps it.
_RESERVED = {
    *("mixing", "annealed-scaling", "exact-mirror-descent"),
    *("lee-padmanabhan", "arora-kale", "arora-kale-chebyshev"),
    *("sketchy-cgal", "frank-wolfe", "rank-one-sketch", "csdp", "dsdp", "scs", "mixing-c", "sdplr", "lorads"),
}
SOLVERS = dict(_OUR_SOLVERS)  # with users' solvers added, or in the place of ours


def register_solver(name: str, function: Callable[..., Any], *, default_eps: float = 0.01) -> None:
    """Make a function of your own a solver, for `solve`, `compare` and the command line.

    Args:
        name: The name to call it by. Registering a name of your own again replaces the solver. If a later version
            of sdpbench has a solver of that name, yours keeps it, and that one is called "sdpbench/NAME". The
            names that sdpbench's first release had are refused.
        function: `function(problem, task, *, options)`, which returns a factor V, or V and a dual vector. Neither
            has to be feasible. Its keyword-only parameters become its options, and the `Args:` section of its
            docstring their help.
        default_eps: The ε that it is asked for when the caller gives none.
    """
    if not callable(function):
        raise InputError(f"register_solver takes a name and then a function, not {type(function).__name__}.")
    _add(name, _users(function, convert("default_eps", default_eps, Positive)))


def register_program(name: str, command: Iterable[Any], *, format: str = "gset", default_eps: float = 0.01) -> None:
    """Make an outside program of your own a solver. Only its process is timed, and no shell is involved.

    Args:
        name, default_eps: As for `register_solver`.
        command: The program and its arguments. `{problem}`, `{eps}` and `{seed}` are filled in. The program writes
            V to the file `{factor}`, and perhaps y to `{dual}`, as plain rows of numbers. A relative path is sought
            beside the calling file, and then in the working folder. Rows depend on the contents of those files.
        format: The format of `{problem}`: "gset", "mtx" or "sdpa".
    """
    words = tuple(map(str, listed(command, "words of the command")))
    if len(words) < 2 or "{factor}" not in " ".join(words):
        raise InputError('Give the command as a list with a {factor}, such as ["./run", "{problem}", "{factor}"].')
    if format not in FILE_NAMES:
        raise unknown("format", format, FILE_NAMES)
    caller = Path(sys._getframe(1).f_globals.get("__file__", "./script")).absolute()
    program = UsersProgram(words, format, folders=(caller.parent, Path.cwd()))
    eps = convert("default_eps", default_eps, Positive)
    solver = Solver(program, eps, "user", program.fingerprint, program.files, program.code_files)
    _add(name, replace(solver, source_hash=program.fingerprint))


def _add(name: str, solver: Solver) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"A solver needs a name of letters, digits and hyphens, not {name!r}.")
    if name in _RESERVED:
        raise InputError(f"The name {name!r} belongs to one of sdpbench's own solvers.")
    if name in _OUR_SOLVERS:
        notify(f"{name!r} now means your solver. sdpbench has one of that name too, which is {OURS}{name}.")
    SOLVERS[name] = solver


def load_files(paths: Iterable[Path]) -> None:
    """Run files that call `register_solver`."""
    for path in paths:
        file, before = custom.SolverFile.read(path), dict(SOLVERS)
        with redirect_stdout(sys.stderr):  # Standard output is for results.
            file.run()
        added = [name for name, solver in SOLVERS.items() if solver is not before.get(name)]
        if not added:
            raise InputError(f"{path} registers no solver. Have it call sdpbench.register_solver(name, function).")
        SOLVERS.update({name: replace(SOLVERS[name], file=file) for name in added})


def names() -> list[str]:
    """Return the name of each solver, with the long names of those of ours that a user's has displaced."""
    offered = entry_points(group=ENTRY_POINT_GROUP).names - _RESERVED
    displaced = [OURS + name for name, ours in _OUR_SOLVERS.items() if name in offered or SOLVERS[name] is not ours]
    return list(dict.fromkeys([*SOLVERS, *sorted(offered), *displaced]))


def resolve(spec: Spec, options: Mapping[str, Any] | None = None) -> Variant:
    """Return the variant that `name:key=value,...`, or a function, and further `options` describe."""
    if callable(spec):
        name, inline, solver = _name_of(spec), dict[str, str](), _users(spec)
    else:
        name, inline = split_spec(str(spec))
        solver = find(name)
    name = name.removeprefix(OURS)  # A row tells the two apart by its `origin`.
    checked = check_options(name, solver.function, {**inline, **(options or {})})
    if checked:
        name += ":" + ",".join(f"{key}={spell(value)}" for key, value in sorted(checked.items()))
    return Variant(name, solver, checked)


def is_built_in(name: str) -> bool:
    """Tell whether sdpbench has a solver of this name that runs in its own process. No user's code is imported."""
    return name in _OUR_SOLVERS and _OUR_SOLVERS[name].origin == "built-in"


def is_scheduled(name: str) -> bool:
    """Tell whether sdpbench has a solver of this name whose steps are all fixed by ε."""
    return name in _OUR_SOLVERS and _OUR_SOLVERS[name].scheduled


def resolve_all(specs: Iterable[Spec]) -> list[Variant]:
    """Return a variant for each solver. Functions that share a name, as lambdas do, are numbered."""
    variants: list[Variant] = []
    for spec in specs:
        variant = resolve(spec)
        others = {other.name for other in variants if other.solver.function is not variant.solver.function}
        if callable(spec) and variant.name in others:
            variant = replace(variant, name=f"{variant.name}-{len(variants) + 1}")
        variants.append(variant)
    return variants


def _name_of(function: Callable[..., Any]) -> str:
    function = unwrapped(function)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def option_names(spec: Spec) -> set[str]:
    return set(parameters(spec if callable(spec) else find(split_spec(str(spec))[0]).function))


def find(name: str) -> Solver:
    if name.startswith(OURS) and name.removeprefix(OURS) in _OUR_SOLVERS:
        return _OUR_SOLVERS[name.removeprefix(OURS)]
    is_registered = name in SOLVERS and SOLVERS[name].origin == "user"
    if not is_registered and name not in _RESERVED:
        for offer in entry_points(group=ENTRY_POINT_GROUP, name=name):
            try:
                function = offer.load()
            except Exception as error:  # Importing another package can raise anything.
                raise InputError(f"The solver {name!r} could not be imported from {offer.value}: {error}") from None
            register_solver(name, function)
    if name not in SOLVERS:
        raise InputError(f"{unknown('solver', name, names())} For a solver of your own, give its file to --load.")
    return SOLVERS[name]
