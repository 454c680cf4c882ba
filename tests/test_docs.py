"""The manual's examples run as printed, its links lead somewhere, and its reference and docstrings are complete."""

import inspect
import re
import shlex
from pathlib import Path

import make_reference
import pandas as pd
import pytest
from helpers import PUBLISHED, ROOT

import sdpbench

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "datasets" / "README.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})


@pytest.mark.parametrize("page", ["solvers.md", "files.md", "tuning.md"])
def test_the_commands_for_solving(command, page):
    (lines,) = blocks(ROOT / "docs" / page, "console")
    for line in lines.replace("\\\n", "").replace("--runs 20 --seeds 5", "--runs 2 --seeds 2").splitlines():
        assert command(*shlex.split(line, comments=True)[2:])[0] == 0, line


def test_the_readmes_findings_are_those_of_the_published_rows():
    readme = " ".join((ROOT / "README.md").read_text().split())
    claims = pd.read_csv(PUBLISHED / "claims.csv").set_index("claim")
    measured, verdict = claims["measured"], claims["verdict"]
    grid = pd.read_csv(PUBLISHED / "tables/grid.csv").query("solver == 'lee-padmanabhan'")
    ratios = pd.read_csv(PUBLISHED / "tables/like-for-like.csv").set_index(["output", "rival"])
    race = pd.read_csv(PUBLISHED / "tables/pairs.csv").query("other == 'mixing' and measure == 'seconds'")
    slower = race.sort_values("eps").query("solver == 'lee-padmanabhan-adaptive'")["ratio"].iloc[0]
    schedules = pd.read_csv(PUBLISHED / "tables/schedules.csv").set_index("solver")
    shares, older = grid["late proof error"] / grid["working_eps"], ratios.loc[("mean", "arora-kale-chebyshev")]
    ours, theirs = schedules.loc[["lee-padmanabhan", "arora-kale-chebyshev"], "matvecs"]
    assert verdict["cost-vs-eps"] == verdict["cost-vs-m"] == "supported"
    assert older["400,000 low"] < 1 < older["400,000 high"] and verdict["beats-arora-kale-last"] == "inconclusive"
    for sentence in (
        "Our experiments support it",
        f"between {shares.min():.2g}ε and {shares.max():.2g}ε on {grid['instance'].nunique()} problems",
        f"with m from {grid['m'].min():,.0f} to {grid['m'].max():,.0f}",
        f"with m up to {grid.query('eps < 0.01')['m'].max():,.0f}",
        f"as δ^-{ours:.1f}, against δ^-{theirs:.1f}",
        f"was {1 - older['80,000']:.0%} lower within 80,000",
        f"and {measured['beats-arora-kale-mean'] - 1:.0%} higher within 10 million",
        f"was {1 - measured['beats-challenger-mean']:.0%} lower than",
        f"took {slower:.0f} times as long",
    ):
        assert sentence in readme


@pytest.mark.slow
def test_a_users_variant_is_tuned_compared_and_judged(command):
    page = ROOT / "docs" / "own-solver.md"
    (source,) = (block for block in blocks(page, "python") if block.startswith("# mine.py"))
    Path("mine.py").write_text(source)
    for line in blocks(page, "console"):
        words = shlex.split(line.replace("\\\n", "").replace("--runs 20 --seeds 5", "--runs 2 --seeds 1"))
        status, out, _ = command(*words[2:])
        assert (status, "mine" in out) == (0, True), line
    table = pd.read_csv("out/paper/tables/main.csv", index_col=0)
    assert list(table) == ["Our method", "lee-padmanabhan", "averaged-scaling"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?://)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            assert anchor in anchors(linked), (target, anchor)


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"(?m)^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text()))
    assert listed == {page.name for page in ROOT.glob("docs/*.md")}


def test_the_reference_is_current():
    assert make_reference.PAGE.read_text(encoding="utf-8") == make_reference.markdown(), "Run `make reference`."


@pytest.mark.parametrize("module", [sdpbench, sdpbench.toolkit], ids=lambda module: module.__name__)
def test_every_public_name_has_a_docstring(module):
    entries = make_reference.entries(module)
    assert {entry.name for entry in entries} == set(module.__all__) - {"toolkit"}
    for entry in entries:
        assert entry.docstring, entry.name
        for member in entry.members:
            assert member.docstring, f"{entry.name}.{member.name}"


def test_every_public_name_explains_its_arguments():
    public = [getattr(home, name) for home in (sdpbench, sdpbench.toolkit) for name in home.__all__]
    for thing in public:
        assert thing.__doc__, thing
    methods = [
        method
        for thing in public
        if inspect.isclass(thing)
        for name, method in vars(thing).items()
        if inspect.isfunction(method) and not name.startswith("_")
    ]
    for function in [*filter(inspect.isfunction, public), *methods]:
        for name in inspect.signature(function).parameters:
            is_explained = re.search(rf"`{name}`|(?m:^)[\w*, ]*\b{name}(, \w+)*:", function.__doc__ or "")
            assert name in ("self", "_") or is_explained, (function, name)
