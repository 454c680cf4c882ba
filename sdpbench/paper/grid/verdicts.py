"""The grid's claims, each with its verdict by `rules.py` and the sentences that give the reason."""

import math

import pandas as pd

from sdpbench.measuring.errors import EXPECTED, PROOF, Error
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LIMIT_IN_EPS, NOT_SUPPORTED, SUPPORTED, Claim
from sdpbench.paper.grid import rules
from sdpbench.report import curves
from sdpbench.report.fits import Estimate
from sdpbench.report.text import counted, escape

_MOST_NAMED = 4  # A sentence names at most this many graphs.


def of_the_guarantee(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge each error, and then the cost. A low cost counts only if the errors are within their bounds."""
    runs = rows[rows["solver"] == solver]
    errors = rules.judged_errors(runs)
    failing, tried = rules.failing_controls(rows)
    accuracy = [_accuracy(runs, error, _most(failing, tried)) for error in errors]
    controls = f"**The controls.** Both broken estimators missed a bound on {failing} of their {tried} graphs."
    accuracy[-1] = accuracy[-1]._replace(finding=f"{accuracy[-1].finding}\n{controls}")
    verdicts = {claim.verdict for claim in accuracy}
    return [*_cost(runs, errors[0], verdicts == {SUPPORTED}, NOT_SUPPORTED in verdicts), *accuracy]


def each_half_alone(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the cost whatever the error is, and the error whatever it does as m grows. This shows what decides."""
    runs, controls_fail = rows[rows["solver"] == solver], _most(*rules.failing_controls(rows))
    errors = rules.judged_errors(runs)
    accuracy = [_accuracy(runs, error, controls_fail, also_in_m=False) for error in errors]
    return [*_cost(runs, errors[0], is_accurate=True, is_inaccurate=False), *accuracy]


def _most(failing: int, tried: int) -> bool:
    return failing > tried / 2


def _cost(runs: pd.DataFrame, error: Error, is_accurate: bool, is_inaccurate: bool) -> list[Claim]:
    """The counts decide. The seconds depend on the machine's load, so they can only refute."""
    found = rules.points(runs)
    (a, b), (timed_a, timed_b) = rules.cost(found, "operations"), rules.cost(found, "seconds")
    finding = (
        f"**The cost.** Its operations, which are matvecs × m, grow as m^a·ε^-b with a = {a} and b = {b}. "
        f"For its seconds, a = {timed_a} and b = {timed_b}. The claim is a = 1 and b = {CLAIMED_IN_EPS}."
    )
    if found["operations"].isna().all():
        finding = "**The cost.** None of its runs finished with a count of its matvecs."
    elif math.isnan(a.value) or math.isnan(b.value):
        finding += (
            f" The fit takes only ε up to {rules.COARSEST_FITTED}. For a, it needs m to vary by a factor of "
            f"{rules.LEAST_SPAN_IN_M}, and for b, ε by a factor of {rules.LEAST_SPAN_IN_EPS}."
        )
    return [
        claims.decide(
            "cost-vs-eps",
            CLAIMED_IN_EPS,
            b,
            holds=is_accurate and b.high <= LIMIT_IN_EPS,
            fails=is_inaccurate or b.low > LIMIT_IN_EPS or timed_b.low > LIMIT_IN_EPS,
            finding=finding,
            error=error,
        ),
        claims.decide(
            "cost-vs-m",
            1,
            a,
            holds=is_accurate and a.high <= rules.LIMIT_IN_M,
            fails=is_inaccurate or a.low > rules.LIMIT_IN_M or timed_a.low > rules.LIMIT_OF_SECONDS_IN_M,
            error=error,
        ),
    ]


def _accuracy(runs: pd.DataFrame, error: Error, controls_fail: bool, also_in_m: bool = True) -> Claim:
    """What is measured is the largest share of the bound."""
    found = rules.points(runs, error)
    drift, grows_in_m = rules.drift_in_eps(found), also_in_m and rules.grows_too_fast(found)
    output = {PROOF: "The iterate that it returns", EXPECTED: "A random iterate, as in the paper"}.get(
        error, f"The {error.words}"
    )
    finding = f"**{output}.** {_level(runs, found, error)}"
    if len(found):
        finding += f" That share grows as (1/ε)^p with p = {drift}, and our limit is {rules.DRIFT_IN_EPS}."
    if len(found) and not rules.has_enough_graphs(found):
        finding += f" A yes needs {claims.LEAST_POINTS} graphs on which X = I does not meet ε."
    if grows_in_m:
        finding += " It grows too fast with m."
    return claims.decide(
        "expected-accuracy" if error is EXPECTED else "accuracy",
        1,
        Estimate(found["share"].max(), found["share"].min(), found["share"].max()),
        holds=controls_fail and _is_within(runs, found, error) and rules.is_slow(drift, rules.DRIFT_IN_EPS),
        fails=bool(rules.misses(found).any()) or drift.low > rules.DRIFT_IN_EPS or grows_in_m,
        finding=finding,
        error=error,
    )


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
        text += f" It was clearly above the bound on {_named(found[missed])}."
    if len(near := found[(found["share"] > 1) & ~missed]):
        text += f" It was above the bound, but within the noise of the seeds, on {_named(near)}."
    if lost := len(runs) - len(curves.judged(runs, error)):
        text += f" {lost} of its {len(runs)} runs could not be judged."
    return text


def _named(found: pd.DataFrame) -> str:
    graphs = list(found.sort_values("share", ascending=False)["instance"].unique())
    others = f" and {counted(len(graphs) - _MOST_NAMED, 'other graph')}" if len(graphs) > _MOST_NAMED else ""
    return escape(", ".join(graphs[:_MOST_NAMED])) + others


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
        finding += f" It is clearly above its bound on {_named(found[missed])}."
    is_slow = rules.has_wide_family(found) and rules.is_slow(overall, rules.DRIFT_IN_M)
    return claims.decide(
        "expected-error-vs-m" if error is EXPECTED else "error-vs-m",
        rules.DRIFT_IN_M,
        overall,
        holds=controls_fail and is_slow and _is_within(runs, found, error),
        fails=bool(missed.any()) or rules.grows_too_fast(found),
        finding=finding,
        error=error,
    )
