"""The grid's claims, each with its verdict by `rules.py` and the sentences that give the reason."""

import math

import pandas as pd

from sdpbench.measuring.errors import EXPECTED, PROOF, Error
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, INCONCLUSIVE, LIMIT_IN_EPS, NOT_SUPPORTED, SUPPORTED, Claim
from sdpbench.paper.grid import rules
from sdpbench.report import curves
from sdpbench.report.fits import Estimate
from sdpbench.report.text import counted, escape

_MOST_NAMED = 5  # A sentence names at most this many graphs.


def of_the_guarantee(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge each error, and then the cost. A low cost counts only if the errors are within their bounds."""
    runs = rows[rows["solver"] == solver]
    errors = rules.judged_errors(runs)
    failing, tried = rules.failing_controls(rows)
    accuracy = [_accuracy(runs, error, _most(failing, tried)) for error in errors]
    controls = (
        f"**The controls.** Both broken estimators clearly missed a bound on {failing} of their {tried} graphs."
    )
    if 0 < failing < tried:
        controls += f" The exceptions are {_named(rules.passing_controls(rows))}."
    accuracy[-1] = accuracy[-1]._replace(finding=f"{accuracy[-1].finding}\n{controls}")
    verdicts = {claim.verdict for claim in accuracy}
    cost = [_with_the_error(claim, verdicts) for claim in _cost(runs, errors[0])]
    return [*cost, *accuracy]


def _with_the_error(cost: Claim, of_the_errors: set[str]) -> Claim:
    """Return a claim about the cost with the worst of its own verdict and those of the errors."""
    verdicts = {cost.verdict, *of_the_errors}
    return cost._replace(verdict=next(one for one in (NOT_SUPPORTED, INCONCLUSIVE, SUPPORTED) if one in verdicts))


def each_half_alone(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the cost whatever the error is, and the error whatever it does as m grows. This shows what decides."""
    runs, controls_fail = rows[rows["solver"] == solver], _most(*rules.failing_controls(rows))
    errors = rules.judged_errors(runs)
    accuracy = [_accuracy(runs, error, controls_fail, also_in_m=False) for error in errors]
    return [*_cost(runs, errors[0]), *accuracy]


def _most(failing: int, tried: int) -> bool:
    return failing > tried / 2


def _cost(runs: pd.DataFrame, error: Error) -> list[Claim]:
    """The counts decide. The seconds depend on the machine's load, so they can only refute."""
    found = rules.points(runs)
    (a, b), (timed_a, timed_b) = rules.cost(found, "operations"), rules.cost(found, "seconds")
    finding = (
        f"Its operations, which are matvecs × m, grow as m^a·ε^-b with a = {a} and b = {b}. "
        f"For its seconds, a = {timed_a} and b = {timed_b}. The claim is a = 1 and b = {CLAIMED_IN_EPS}."
    )
    if found["operations"].isna().all():
        finding = "None of its runs finished with a count of its matvecs."
    elif math.isnan(a.value) or math.isnan(b.value):
        finding += (
            f" The fit takes only ε up to {rules.COARSEST_FITTED}. For a, it needs m to vary by a factor of "
            f"{rules.LEAST_SPAN_IN_M}, and for b, ε by a factor of {rules.LEAST_SPAN_IN_EPS}."
        )
    both = [
        claims.decide(
            "cost-vs-eps",
            CLAIMED_IN_EPS,
            b,
            holds=b.high <= LIMIT_IN_EPS,
            fails=b.low > LIMIT_IN_EPS or timed_b.low > LIMIT_IN_EPS,
            error=error,
        ),
        claims.decide(
            "cost-vs-m",
            1,
            a,
            holds=a.high <= rules.LIMIT_IN_M,
            fails=a.low > rules.LIMIT_IN_M or timed_a.low > rules.LIMIT_OF_SECONDS_IN_M,
            error=error,
        ),
    ]
    return [both[0]._replace(finding=f"**The cost by itself: {claims.answer(both)}.** {finding}"), both[1]]


def _accuracy(runs: pd.DataFrame, error: Error, controls_fail: bool, also_in_m: bool = True) -> Claim:
    """What is measured is the largest share of the bound."""
    found = rules.points(runs, error)
    drift, grows_in_m = rules.drift_in_eps(found), also_in_m and rules.grows_too_fast(found)
    output = _output(error)
    finding = _level(runs, found, error)
    if len(found):
        finding += f" That share grows as (1/ε)^p with p = {drift}, and our limit is {rules.DRIFT_IN_EPS}."
    if len(found) and not rules.has_enough_graphs(found):
        finding += f" A yes needs {claims.LEAST_POINTS} graphs on which X = I does not meet ε."
    if grows_in_m:
        finding += " It grows too fast with m."
    claim = claims.decide(
        "expected-accuracy" if error is EXPECTED else "accuracy",
        1,
        Estimate(found["share"].max(), found["share"].min(), found["share"].max()),
        holds=controls_fail and _is_within(runs, found, error) and rules.is_slow(drift, rules.DRIFT_IN_EPS),
        fails=bool(rules.misses(found).any()) or drift.low > rules.DRIFT_IN_EPS or grows_in_m,
        error=error,
    )
    return claim._replace(finding=f"**{output}: {claims.answer([claim])}.** {finding}")


def _output(error: Error) -> str:
    outputs = {PROOF: "The iterate that it returns", EXPECTED: "A random iterate, as in the paper"}
    return outputs.get(error, f"The {error.words}")


def _is_within(runs: pd.DataFrame, found: pd.DataFrame, error: Error) -> bool:
    """A run that was cut short might have had the largest error, and so withholds support."""
    is_complete = len(curves.judged(runs, error)) == len(runs)
    return is_complete and rules.has_enough_graphs(found) and bool(rules.is_within(found).all())


def _level(runs: pd.DataFrame, found: pd.DataFrame, error: Error) -> str:
    if found.empty:
        return f"None of its runs finished with a {error.words}."
    worst = found.loc[found["share"].idxmax()]
    text = (
        f"Its {error.words} lay between {found['share'].min():.2f} and {worst['share']:.2f} times the bound "
        f"{rules.bound_in_words(error)}, and was highest on {escape(worst['instance'])}."
    )
    missed = rules.misses(found)
    if missed.any():
        text += f" It was clearly above the bound at {missed.sum()} of the {len(found)} points,"
        text += f" on {_worst_first(found[missed])}."
        if worst["share"] <= 1 + rules.MOST_EXCUSED:
            text += (
                " So the schedule's constants leave too little room there. The worst point has only "
                f"{counted(worst['seeds'], 'seed')}, and among many points so narrow a miss can be chance."
            )
    if len(near := found[(found["share"] > 1) & ~missed]):
        text += f" It was above the bound, but within the noise of graphs of that size, on {_worst_first(near)}."
    if lost := len(runs) - len(curves.judged(runs, error)):
        text += f" {lost} of its {len(runs)} runs could not be judged."
    return text


def _worst_first(found: pd.DataFrame) -> str:
    return _named(list(found.sort_values("share", ascending=False)["instance"].unique()))


def _named(graphs: list[str]) -> str:
    others = f" and {counted(len(graphs) - _MOST_NAMED, 'other graph')}" if len(graphs) > _MOST_NAMED else ""
    return escape("; ".join(graphs[:_MOST_NAMED])) + others


def against_m(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge how each error grows within the families of graphs. It must also stay within its bound."""
    runs, controls_fail = rows[rows["solver"] == solver], _most(*rules.failing_controls(rows))
    return [_growth(runs, error, controls_fail) for error in rules.judged_errors(runs)]


def _growth(runs: pd.DataFrame, error: Error, controls_fail: bool) -> Claim:
    found = rules.points(runs, error)
    overall, by_family = rules.drift_in_m(found)
    finding = f"Its {error.words} has no fit in m." if len(found) else _level(runs, found, error)
    if by_family:
        steepest = max(by_family, key=lambda family: by_family[family].value)
        finding = (
            f"Its {error.words} grows as (log m)^k with k = {overall}, over "
            f"{len(by_family)} famil{'y' if len(by_family) == 1 else 'ies'} of graphs. "
            f"It grows fastest on {escape(steepest)}, where k = {by_family[steepest]}."
        )
    if len(found) and not (by_family and rules.has_wide_family(found)):
        finding += (
            f" A yes needs one family, such as regular, at three sizes that span a factor of "
            f"{rules.LEAST_SPAN_OF_A_FAMILY} in m, and at an ε up to {rules.COARSEST_FITTED}."
        )
    if (missed := rules.misses(found)).any():
        finding += (
            f" It is clearly above its bound on {_worst_first(found[missed])}, which alone makes the answer no."
        )
    is_slow = rules.has_wide_family(found) and rules.is_slow(overall, rules.DRIFT_IN_M)
    claim = claims.decide(
        "expected-error-vs-m" if error is EXPECTED else "error-vs-m",
        rules.DRIFT_IN_M,
        overall,
        holds=controls_fail and is_slow and _is_within(runs, found, error),
        fails=bool(missed.any()) or rules.grows_too_fast(found),
        error=error,
    )
    return claim._replace(finding=f"**{_output(error)}: {claims.answer([claim])}.** {finding}")
