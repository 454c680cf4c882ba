"""The examples in the manual run as they are printed, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from sdpbench.solvers.registry import SOLVERS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "datasets" / "README.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page):
    before = set(SOLVERS)
    try:
        exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    finally:
        for name in set(SOLVERS) - before:
            del SOLVERS[name]


def test_the_commands_for_solving(command):
    (lines,) = blocks(ROOT / "docs" / "solvers.md", "console")
    for line in lines.splitlines():
        assert command(*shlex.split(line, comments=True)[2:])[0] == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", page.read_text()):
        assert (page.parent / target).exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()
