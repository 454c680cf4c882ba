"""A report's folder follows from its measurements, keeps every row, and replaces no file of the user's."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import LADDER, PUBLISHED, RELEASED, made_up

from sdpbench.measuring import measurements, sources
from sdpbench.paper.studies import MAIN
from sdpbench.report import folder

PAGES = ("README.md", "details.md")
STORED = RELEASED / "68f204e" / "measurements.csv"


@pytest.mark.parametrize(
    "change",
    [
        {"ladder": LADDER[:1], "gap": 0, "error": -1e-9},
        {"status": "failed", "reason": "out of | memory", "gap": np.nan, "seconds": None, "matvecs": None},
    ],
)
def test_awkward_measurements_give_a_readable_report(command, change):
    frame = made_up(**change)
    frame[[*measurements.REQUIRED, "error", "reason"]].to_csv("rows.csv", index=False)
    status, out, _ = command("report", "--from", "rows.csv", "--out", "report")
    text = Path("report/README.md").read_text()
    assert (status, "cannot tell" in out) == (0, True)
    assert not re.search(r"\bnan\b", text)
    cells = Path("report/index.html").read_text().count(">out of | memory</td>")
    assert cells == (frame["status"] == "failed").sum()


@pytest.mark.slow
def test_the_published_report_is_what_its_measurements_give(command):
    assert command("report", "--from", PUBLISHED, "--out", "report")[0] == 0
    rebuilt = Path("report")
    # Rounding may move a printed digit. So the page is compared by its words, and its numbers in their tables.
    pages = [{name: (place / name).read_text() for name in PAGES} for place in (rebuilt, PUBLISHED)]
    words = (re.findall(r"[A-Za-z]{2,}", "".join(texts.values())) for texts in pages)
    assert next(words) == next(words)
    for table in PUBLISHED.rglob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(rebuilt / table.relative_to(PUBLISHED)), pd.read_csv(table))
    first, second = pages[0].values()
    links = re.findall(r"\]\(([\w/.-]+)\)", first + second)
    assert len(links) > 20
    assert all((rebuilt / link).is_file() and (PUBLISHED / link).is_file() for link in links)
    shown = [re.findall(r"!\[.*?\]\(figures/(.*?)\.png", page) for page in (first, second)]
    assert shown[0] == ["claim", "laws", "like-for-like", "race"]
    assert len(first.split()) <= 1500
    assert sum(map(len, shown)) == len(list(rebuilt.glob("figures/*.png")))


def test_the_second_page_leaves_a_users_file_of_its_name_alone(tmp_path):
    (mine := tmp_path / "details.md").write_text("mine")
    for _ in range(2):
        folder.write(pd.concat([made_up(ladder=LADDER[:1], study=name) for name in MAIN]), tmp_path)
    assert "(details-2.md)" in (tmp_path / "README.md").read_text()
    assert "tables/provenance.csv" in (tmp_path / "details-2.md").read_text()
    folder.write(made_up(ladder=LADDER[:1], study="scale"), tmp_path)
    assert (mine.read_text(), list(tmp_path.glob("details-*"))) == ("mine", [])
    assert sorted(path.stem for path in tmp_path.glob("tables/*.csv")) == ["provenance", "scale"]


def test_a_folder_without_a_manifest_is_known_by_its_links(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "README.md").write_text(f"{folder.GENERATED}\n[CSV](tables/old.csv) [CSV](tables/provenance.csv)")
    for name in ("old", "provenance", "mine"):
        (tmp_path / "tables" / f"{name}.csv").write_text("")
    folder.write(made_up(ladder=LADDER[:1], study="scale"), tmp_path)
    assert sorted(path.stem for path in tmp_path.glob("tables/*.csv")) == ["mine", "provenance", "scale"]


def test_an_edited_template_changes_the_hash_of_the_package(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PACKAGE", tmp_path)
    (template := tmp_path / "page.md.j2").write_text("before")
    before = sources.package_hash.__wrapped__()
    template.write_text("after")
    assert sources.package_hash.__wrapped__() != before


def test_the_published_rows_name_no_folder_of_the_machine():
    for table in PUBLISHED.glob("*.csv"):
        assert 'File ""/' not in table.read_text(), table.name


@pytest.mark.parametrize("existing", [".published", "README.md", "measurements.csv"])
def test_a_folder_with_other_contents_is_kept(command, existing):
    measurements.write(made_up(), Path("rows.csv"))
    Path("report").mkdir()
    measurements.write(made_up(exponent=5), kept := Path("report", existing))
    before = kept.read_bytes()
    assert command("report", "--from", "rows.csv", "--out", "report")[0] == 2
    assert (list(Path("report").iterdir()), kept.read_bytes()) == ([kept], before)
    assert (PUBLISHED / ".published").exists()


def test_rows_of_studies_without_a_section_are_kept(command):
    studies = "fixed-work", "mechanism", "ablation", "search", "reading", "frontier"
    old = [made_up(study=study, details={"series": [1]}) for study in studies]
    frame = pd.concat([made_up(), *old], ignore_index=True)
    measurements.write(frame, Path("rows.csv"))
    assert command("report", "--from", "rows.csv", "--out", "report")[0] == 0
    assert Path("report/measurements.csv").read_text() == Path("rows.csv").read_text()
    assert not Path("report/tables/ranking.csv").exists()


@pytest.mark.parametrize("name", ["claims.csv", "tables/ranking.csv", "figures/performance-profile.png"])
@pytest.mark.parametrize("after_a_report", [False, True])
def test_a_report_does_not_replace_a_users_file(command, name, after_a_report):
    if after_a_report:  # That report has no ranking.
        assert command("report", "--from", STORED.with_name("tuned"), "--out", "out")[0] == 0
    (mine := Path("out", name)).parent.mkdir(parents=True, exist_ok=True)
    mine.write_text("mine")
    status, _, error = command("report", "--from", STORED, "--out", "out")
    assert (status, name in error, mine.read_text()) == (2, True, "mine")
