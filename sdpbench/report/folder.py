"""Writing the report to a folder, without harm to the files that are not ours."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from sdpbench.measuring import journal, measurements, sources
from sdpbench.measuring.case import OPTIMUM, TRIAL
from sdpbench.report import exponents, plots, web
from sdpbench.report.page import GENERATED, SECOND_PAGE, Page, Sections, as_markdown
from sdpbench.report.rows import prepare
from sdpbench.report.sections import convergence
from sdpbench.support.errors import InputError
from sdpbench.support.output import atomic, exclusive, make_folder, write_text

_PUBLISHED = ".published"  # A file of this name protects its folder.
_DIGEST = ".report-digest"  # It tells `update` what the folder's report was made from.

# The command that made a row, by its study. Several commands make trials, and find optima.
_MAKERS = {"compare": "compare", "tune": "tune", TRIAL: None, OPTIMUM: None}

# A user may have a file of one of these names. Ours are known by how they begin.
_BEGINNINGS = {
    "README.md": GENERATED,
    "index.html": web.BEGINNING,
    "claims.csv": "claim,expected,measured,",
    measurements.TRIALS_FILE: ",".join(measurements.REQUIRED),
    convergence.FILE_NAME: ",".join(convergence.COLUMNS),
    exponents.IN_EPS.file_name: exponents.BEGINNING,
    exponents.IN_M.file_name: exponents.BEGINNING,
}

# A README links to each file that was written with it. In a user's name, the bracket has a backslash before it.
_OWN_LINK = re.compile(
    r"(?<!\\)\]\((tables/[\w-]+\.(?:csv|tex)|figures/[\w-]+\.(?:png|pdf)|logs/[\w.-]+\.txt|exponents-in-\w+\.csv)\)"
)


def write(frame: pd.DataFrame, out: Path, sections: Sections, force: bool = False) -> str:
    """Write the report of the measurements, and return its opening lines as plain text.

    Files of an earlier report that this one does not have are removed from the folder. Without `force`, no
    table, figure or log is written over a file that is not the earlier report's.
    """
    is_trial = frame["study"] == TRIAL
    page = Page.written(prepare(frame[~is_trial]), sections, _second_page(out).name)
    for name, figure in page.figures.items():
        page.files[f"figures/{name}.png"], page.files[f"figures/{name}.pdf"] = plots.as_png_and_pdf(figure)
    page.tables[measurements.FILE_NAME] = frame[~is_trial]
    if is_trial.any():
        page.tables[measurements.TRIALS_FILE] = frame[is_trial]
    earlier = set(_OWN_LINK.findall(_earlier_report(out)))
    for name in sorted({*page.tables, *page.files} - earlier):
        if "/" in name and (out / name).exists() and not force:
            raise InputError(f"{out / name} was not written by sdpbench. Move it, and repeat the command.")
    _save(page, out, stale=earlier - {*page.tables, *page.files})
    return page.opening


def update(frame: pd.DataFrame, out: Path, sections: Sections) -> None:
    """Write the report, unless the folder holds the untouched report of the same rows, made by the same code."""
    if _text_of(out / _DIGEST) != _digest(frame, out):
        write(frame, out, sections)
        write_text(out / _DIGEST, _digest(frame, out))


def _digest(frame: pd.DataFrame, out: Path) -> str:
    """Return a hash of the code, the rows and the report's files as they are now."""
    digest = hashlib.sha256(f"{sources.package_hash()} {frame.to_csv()}".encode(errors="replace"))
    for name in (
        *_BEGINNINGS,
        _second_page(out).name,
        measurements.FILE_NAME,
        *_OWN_LINK.findall(_earlier_report(out)),
    ):
        if (out / name).is_file():
            digest.update((out / name).read_bytes())
    return digest.hexdigest()


def check_for_report(frame: pd.DataFrame, out: Path) -> None:
    """Raise `InputError` if a report of these measurements would replace what is not an earlier report."""
    _check(out)
    path = out / measurements.FILE_NAME
    if path.exists() and not _earlier_report(out) and not measurements.read(path).equals(frame):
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


def _earlier_report(out: Path) -> str:
    """Return the folder's README and its second page if sdpbench wrote them, and otherwise an empty string."""
    text = _text_of(out / "README.md")
    if text.startswith(GENERATED):
        return text + _text_of(_second_page(out))
    return ""


def _second_page(out: Path) -> Path:
    """Return the path for the second page. If a file of the user's has the usual name, ours gets a number."""
    path, number = out / SECOND_PAGE, 1
    while path.exists() and not _text_of(path).startswith(GENERATED):
        number += 1
        path = out / SECOND_PAGE.replace(".", f"-{number}.")
    return path


def _text_of(path: Path) -> str:
    if not path.is_file():
        return ""
    return path.read_text(encoding="utf-8", errors="replace")


def _save(page: Page, out: Path, stale: set[str]) -> None:
    # The README goes between the old files and the new, so that it lists all of ours even after an interruption.
    for name in stale:
        (out / name).unlink(missing_ok=True)
    make_folder(out)
    write_text(out / "README.md", as_markdown(page.blocks))
    if page.second_page:
        write_text(out / page.second_name, as_markdown(page.second_page))
    else:
        (out / page.second_name).unlink(missing_ok=True)
    for name, table in page.tables.items():
        make_folder((out / name).parent)
        measurements.write(table, out / name)
    for name, content in page.files.items():
        make_folder((out / name).parent)
        with atomic(out / name) as file:
            file.write(content)
    write_text(out / "index.html", web.render(page))
