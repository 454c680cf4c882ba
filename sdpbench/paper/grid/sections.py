"""The words and the tables that go with the grid's two questions."""

import math
from collections.abc import Iterator

import pandas as pd

from sdpbench.measuring.errors import EXPECTED, PROOF, THEOREM, TRUE
from sdpbench.paper.claims import CLAIMED_IN_EPS, LIMIT_IN_EPS
from sdpbench.paper.grid import figures, rules
from sdpbench.paper.subjects import ARORA_KALE, CONTROLS, PAPER
from sdpbench.report import coverage, curves, fits
from sdpbench.report.page import Page
from sdpbench.report.sections import by_error

_NOISE_OF_A_TIME = 1.3  # One run may be this much slower than the next.
_ERRORS = (PROOF, EXPECTED, THEOREM, TRUE)


def of_the_guarantee(page: Page, rows: pd.DataFrame) -> None:
    drawn = rows[rows["solver"] == figures.subject(rows)]
    page.text(coverage.sentences(drawn))
    page.figure(figures.SECONDS, rows)
    page.text(_memory(rules.points(drawn)))
    page.text("Other fair analyses of the same runs give these figures. They decide no verdict.")
    page.bullets(_other_analyses(drawn))
    page.text(
        "**How it was measured.** Each solver follows a schedule of steps that ε fixes in advance, on one thread",
        "and with the same constants on every graph. Lee–Padmanabhan returns its last iterate here. The paper",
        "returns a random iterate, whose expected error we estimate from the same run. Signed weights make a",
        "schedule work as if ε were smaller. So each run is fitted and drawn at its *working ε*, which is the",
        "one that would take as much work with positive weights. The study's own ladder gives such graphs a larger",
        "ε, with about the same working ε as the others.",
        _rivals_slope(rows),
    )
    page.text(
        "**What would have gone against it.** The answer is no if the interval of b lies above",
        f"{LIMIT_IN_EPS}, or that of a above {rules.LIMIT_IN_M}. For the seconds, which also pay for the memory,",
        f"a may reach {rules.LIMIT_OF_SECONDS_IN_M}. The answer is also no if an error is above its bound by two",
        "standard errors of its seeds, or if its share of the bound clearly grows faster than our limits. The",
        "paper allows any power of a logarithm, and our limits allow about one. A yes needs the intervals of a and",
        "b within their limits. It needs p within its limit too, with an interval that rules out twice as much.",
        "And both broken estimators must fail on most graphs, because a schedule costs the same whether it",
        "works or not.",
    )
    if (rows["on_trial"] == "True").any() or set(rows["solver"]) - {PAPER, ARORA_KALE, *CONTROLS}:
        by_error.write(page, rows, rules.judged_errors(rows)[0], CONTROLS)


def _memory(found: pd.DataFrame) -> str:
    """Say how much slower an operation is on the largest random graph than on the quickest one."""
    own = found[found["family"] == "regular"]
    own = own[own["eps"] == own.loc[own["m"] == own["m"].max(), "eps"].min()]
    nanoseconds = (1e9 * own["seconds"] / own["operations"]).set_axis(own["m"]).dropna().sort_index()
    if len(nanoseconds) < 2:
        return ""
    opening = (
        "The seconds divided by m do not fall exactly onto one line. On a small graph, the time outside the "
        "matvecs counts."
    )
    if nanoseconds.iloc[-1] < _NOISE_OF_A_TIME * nanoseconds.min():
        return f"{opening} Up to m = {nanoseconds.index[-1]:,.0f}, the memory added nothing that we could measure."
    quickest, largest = nanoseconds.idxmin(), nanoseconds.index[-1]
    added = math.log(nanoseconds.iloc[-1] / nanoseconds.min()) / math.log(largest / quickest)
    return (
        f"{opening} On a large random graph, the memory does: an operation took "
        f"{nanoseconds.min():.2f} ns at m = {quickest:,.0f} and {nanoseconds.iloc[-1]:.2f} ns at m = "
        f"{largest:,.0f}. Between those sizes the memory adds {added:.2f} to the exponent of m."
    )


def _other_analyses(runs: pd.DataFrame) -> Iterator[str]:
    every = rules.points(runs)
    middle = every.groupby("instance")["m"].max().median()
    seconds = rules.cost(every[every["m"] > middle], "seconds")[0]
    if not math.isnan(seconds.low):
        yield f"On the graphs with m above {middle:,.0f}, the seconds have a = {seconds}."
    for error in (PROOF, EXPECTED):
        if (found := rules.points(runs, error)).empty:
            continue
        everywhere, large = (curves.exponent(own, "matvecs") for own in (found, found[found["m"] > middle]))
        if not math.isnan(large.value):
            yield (
                f"Against the {error.words} that was reached, the matvecs have the exponent {everywhere}, and "
                f"{large} on those larger graphs."
            )
        stricter = found["reached"] / rules.bound(found["working"].astype(float), error)
        if (stricter > 1.01 * found["share"]).any():
            yield (
                f"The bound on the {error.words} is set by the ε that was asked for. Were it set by the working ε, "
                f"{(stricter > 1).sum()} of the {len(found)} points would be above it, and the largest share "
                f"would be {stricter.max():.2f}."
            )
    for error in (EXPECTED, THEOREM):
        if len(found := rules.points(runs, error)):
            yield f"The {error.words} was at most {(found['reached'] / found['eps']).max():.2f}ε."


def _rivals_slope(rows: pd.DataFrame) -> str:
    """Set the two published schedules side by side, on the points that both have."""
    theirs, ours = (rules.points(rows[rows["solver"] == solver]) for solver in (ARORA_KALE, PAPER))
    ours = ours.merge(theirs[["instance", "eps"]])
    slopes = [rules.cost(found, "operations")[1] for found in (theirs, ours)]
    if any(math.isnan(slope.value) for slope in slopes):
        return ""
    return (
        f"Arora and Kale's schedule should cost ε^-{CLAIMED_IN_EPS + 1}. On its {ours['instance'].nunique()} "
        f"graphs the same fit gives it b = {slopes[0]}, and Lee–Padmanabhan b = {slopes[1]}."
    )


def against_m(page: Page, rows: pd.DataFrame) -> None:
    page.text("This is observed on the same runs, and not proved.", _true_error(rows))
    page.figure(figures.ERRORS, rows)
    broken = rows[rows["solver"].isin(CONTROLS)]
    page.text(
        "**How it was measured.** A schedule takes the same steps at",
        "every size, and nothing stops it when it reaches ε. The fit compares only graphs of one family at one ε.",
        f"Our certificate accepted {broken['certified'].sum()} of the {len(broken)} broken runs, because it first"
        " repairs the diagonal that they failed to track. This is why we judge by the proof error."
        if broken["certified"].any()
        else "",
    )
    page.text(
        "**What would have gone against it.** The answer is no if an error is clearly above its bound at any size,",
        f"or if the interval of k lies above {rules.DRIFT_IN_M}, over all the families or in any one. That limit",
        "is our own. The paper allows any power of log m, which no experiment could refute. A yes needs k within",
        "the limit, with an interval that rules out twice as much.",
    )


def _true_error(rows: pd.DataFrame) -> str:
    found = rules.points(rows[rows["solver"] == figures.subject(rows)], TRUE)
    k = rules.drift_in_m(found)[0]
    if math.isnan(k.value):
        return ""
    failure = ", which would fail this test" if k.low > rules.DRIFT_IN_M else ""
    return f"The true error is at most {found['share'].max():.2f}ε, and it has k = {k}{failure}."


def details_of_the_guarantee(page: Page, rows: pd.DataFrame) -> None:
    page.figure(figures.THREE_ERRORS, rows)
    page.text("For each solver, these are the fits of m^a·ε^-b, and the exponent p of each error's share in 1/ε.")
    lines = []
    for solver, runs in rows.groupby("solver", sort=False):
        line: dict[str, object] = {"solver": solver, "graphs": runs["instance"].nunique()}
        for cost in ("operations", "seconds"):
            line[f"a, {cost}"], line[f"b, {cost}"] = rules.cost(rules.points(runs), cost)
        lines.append(
            line | {f"p, {error.name}": rules.drift_in_eps(rules.points(runs, error)) for error in _ERRORS[:2]}
        )
    page.table("grid-fits", pd.DataFrame(lines))
    page.text("This is each error divided by its bound, as a mean over the graphs with its interval.")
    page.table("grid-shares", _mean_shares(rows))
    columns = ["solver", "instance", "n", "m", "eps", "working", "seeds", "matvecs", "seconds"]
    every = rules.points(rows)[columns].rename(columns={"working": "working eps"})
    for error in _ERRORS:
        reached = rules.points(rows, error)[["solver", "instance", "eps", "reached"]]
        every = every.merge(reached.rename(columns={"reached": error.words}), how="left")
    page.table("grid", every, folded=True)


def _mean_shares(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver and for each working ε, rounded to one digit."""
    columns: dict[str, pd.Series] = {}
    for error in _ERRORS:
        found = rules.points(rows, error)
        about = found["working"].map(lambda eps: float(f"{eps:.1g}")).rename("working eps")
        shares = found.groupby(["solver", about], sort=False)["share"]
        columns |= {"points": shares.size()} if error is PROOF else {}
        columns[error.words] = pd.Series({key: fits.mean(own) for key, own in shares}, dtype=object)
    table = pd.DataFrame({name: column for name, column in columns.items() if len(column)})
    return table.rename_axis(["solver", "working eps"]).reset_index() if len(table) else table


def details_against_m(page: Page, rows: pd.DataFrame) -> None:
    page.text("In each family, each error of Lee–Padmanabhan grows as (log m)^k with this k.")
    runs = rows[rows["solver"] == PAPER]
    exponents = {error.words: rules.drift_in_m(rules.points(runs, error))[1] for error in _ERRORS}
    page.table("errors-in-m", pd.DataFrame(exponents).rename_axis("family").reset_index())
