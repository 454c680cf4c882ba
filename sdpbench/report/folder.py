"""Writing the report to a folder, without harm to the files that are not ours."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from sdpbench.analysis import history
from sdpbench.analysis.exponents import FITTED_COLUMNS, IN_EPS, IN_M
from sdpbench.analysis.rows import prepare
from sdpbench.measuring import journal, measurements, recipe, sources
from sdpbench.measuring.case import OPTIMUM, TRIAL
from sdpbench.paper.findings import Findings
from sdpbench.report import tables, views, web, wording
from sdpbench.report.page import Page
from sdpbench.report.text import paragraphs
from sdpbench.support.errors import InputError
from sdpbench.support.output import atomic, exclusive, make_folder, write_text

GENERATED = "<!-- Written by sdpbench from measurements.csv. Edits are lost when it is rebuilt. -->"

_SECOND_PAGE = "details.md"
_MANIFEST = ".report-files"  # It lists the report's tables, figures and logs, one on each line.
_PUBLISHED = ".published"  # A file of this name protects its folder.
_DIGEST = ".report-digest"  # It tells `update` what the folder's report was made from.

# The command that made a row, by its study. Several commands make trials, and find optima.
_MAKERS = {"compare": "compare", "tune": "tune", TRIAL: None, OPTIMUM: None}

# A user may have a file of one of these names. Ours are known by how they begin.
_BEGINNINGS = {
    "README.md": GENERATED,
    "index.html": f"<!DOCTYPE html>\n{GENERATED}",
    "claims.csv": "claim,expected,measured,",
    measurements.TRIALS_FILE: ",".join(measurements.REQUIRED),
    "history.csv": ",".join(history.COLUMNS),
    **{f"{sweep.name}.csv": ",".join(["solver", *FITTED_COLUMNS[:3]]) for sweep in (IN_EPS, IN_M)},
}

# No other file is ever removed, whatever a manifest says.
_REMOVABLE = r"tables/[\w-]+\.(?:csv|tex)|figures/[\w-]+\.(?:png|pdf)|logs/[\w.-]+\.txt|exponents-in-\w+\.csv"


def write(frame: pd.DataFrame, out: Path, force: bool = False) -> Findings:
    """Write the report of the measurements, and return what it found.

    Files of an earlier report that this one does not have are removed from the folder. Without `force`, no
    table, figure or log is written over a file that is not the earlier report's.
    """
    is_trial = frame["study"] == TRIAL
    findings = Findings(prepare(frame[~is_trial]), frame[is_trial])
    page = Page(findings, _second_page(out).name)
    first, second = (
        paragraphs(wording.render(template, findings=findings, page=page, commands=recipe.commands(out)))
        for template in ("first-page.md.j2", "second-page.md.j2")
    )
    page.tables |= {f"{name}.csv": tables.for_csv(table) for name, table in findings.exponents.items()}
    page.tables |= {"claims.csv": findings.claims, "history.csv": views.history(findings.everything)}
    page.tables[measurements.FILE_NAME] = frame[~is_trial]
    if is_trial.any():
        page.tables[measurements.TRIALS_FILE] = frame[is_trial]
    earlier, names = _earlier_files(out), {*page.tables, *page.files}
    for name in sorted(names - earlier):
        if "/" in name and (out / name).exists() and not force:
            raise InputError(f"{out / name} was not written by sdpbench. Move it, and repeat the command.")
    for name in earlier - names:
        (out / name).unlink(missing_ok=True)
    _save(page, first, second, out)
    return findings


def update(frame: pd.DataFrame, out: Path) -> None:
    """Write the report, unless the folder holds the untouched report of the same rows, made by the same code."""
    if _text_of(out / _DIGEST) != _digest(frame, out):
        write(frame, out)
        write_text(out / _DIGEST, _digest(frame, out))


def _digest(frame: pd.DataFrame, out: Path) -> str:
    """Return a hash of the code, the templates, the rows and the report's files as they are now."""
    digest = hashlib.sha256(f"{sources.package_hash()} {frame.to_csv()}".encode(errors="replace"))
    always = [*_BEGINNINGS, _second_page(out).name, measurements.FILE_NAME, str(recipe.SCRIPT)]
    for name in always + sorted(_earlier_files(out)):
        if (out / name).is_file():
            digest.update((out / name).read_bytes())
    return digest.hexdigest()


def check_for_report(frame: pd.DataFrame, out: Path) -> None:
    """Raise `InputError` if a report of these measurements would replace what is not an earlier report."""
    _check(out)
    path = out / measurements.FILE_NAME
    is_foreign = path.exists() and not _has_report(out)
    if is_foreign and len(measurements.joined([frame, measurements.read(path)])) > len(frame):
        raise InputError(f"{path} holds other measurements. Choose another folder, or give --force.")


@contextmanager
def claim(folder: str | os.PathLike[str] | None, command: str) -> Iterator[Path | None]:
    """Yield the folder into which `compare`, `study` or `tune` is to measure, if any, once it is safe to write."""
    if folder is None:
        yield None
        return
    with exclusive(out := Path(folder)):
        if (out / measurements.FILE_NAME).exists() and not (out / journal.FILE_NAME).exists():
            raise InputError(f"{out} holds measurements that did not come from `{command}`. Choose another folder.")
        makers = {_MAKERS.get(row.get("study", ""), "study") for row in journal.read(out).values()}
        if makers - {command, None}:  # The report of one command would replace that of the other.
            raise InputError(f"{out} holds runs that did not come from `{command}`. Choose another folder.")
        _check(out)
        yield out


def _check(out: Path) -> None:
    """Raise `InputError` if writing in the folder would replace the published report or a user's file."""
    if (out / _PUBLISHED).exists():
        raise InputError(f"{out} holds the published report. Choose another folder; `report --force` replaces it.")
    for name, beginning in _BEGINNINGS.items():
        if (out / name).exists() and not _text_of(out / name).startswith(beginning):
            raise InputError(f"{out / name} was not written by sdpbench. Choose another folder.")


def _has_report(out: Path) -> bool:
    return _text_of(out / "README.md").startswith(GENERATED)


def _earlier_files(out: Path) -> set[str]:
    """Return the files that the folder's earlier report wrote, and that the next may remove."""
    if (out / _MANIFEST).is_file():
        return set(re.findall(rf"(?m)^({_REMOVABLE})$", _text_of(out / _MANIFEST)))
    if not _has_report(out):
        return set()
    # Before version 0.6.0, the pages linked to each file. In a user's name, the bracket has a backslash before it.
    pages = _text_of(out / "README.md") + _text_of(_second_page(out))
    return set(re.findall(rf"(?<!\\)\]\(({_REMOVABLE})\)", pages))


def _second_page(out: Path) -> Path:
    """Return the path for the second page. If a file of the user's has the usual name, ours gets a number."""
    path, number = out / _SECOND_PAGE, 1
    while path.exists() and not _text_of(path).startswith(GENERATED):
        number += 1
        path = out / _SECOND_PAGE.replace(".", f"-{number}.")
    return path


def _text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _save(page: Page, first: list[str], second: list[str], out: Path) -> None:
    # The manifest goes before the files, so that it lists all of ours even after an interruption.
    make_folder(out)
    write_text(out / _MANIFEST, "".join(f"{name}\n" for name in sorted({*page.tables, *page.files})))
    for name, blocks in (("README.md", first), (page.second_name, second)):
        if blocks:
            write_text(out / name, "\n\n".join([GENERATED, *blocks]) + "\n")
        else:
            (out / name).unlink(missing_ok=True)
    for name, table in page.tables.items():
        make_folder((out / name).parent)
        measurements.write(table, out / name)
    for name, content in page.files.items():
        make_folder((out / name).parent)
        with atomic(out / name) as file:
            file.write(content)
    write_text(out / "index.html", f"{_BEGINNINGS['index.html']}\n{web.render(page, first, second)}")
