"""What the report gives a user's solver, from made-up rows with known exponents."""

import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import page_of, printed
from matplotlib.colors import to_rgb
from scipy.spatial.distance import pdist

import sdpbench
from sdpbench.analysis import exponents
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.history import history_of
from sdpbench.analysis.rows import prepare
from sdpbench.instances.groups import families_of
from sdpbench.measuring import measurements
from sdpbench.report import folder, latex, tables
from sdpbench.report.figures import catalogue, legends, looks, panels
from sdpbench.support.errors import InputError

HOSTILE = (
    "[ε≤é图]<script>alert(1)</script>|$x_1^2$ 50% & \\input{x} ![a](http://x.invalid/a) [b](tables/mine.csv) ../"
)
NO_RESULT = dict.fromkeys(["value", "upper_bound", "gap", "seconds", "matvecs", "history"])


def run(solver="toy", m=1000, eps=0.1, **changes):
    """A run that makes 2/ε² products in m^1.5/ε³ nanoseconds, and misses its ε."""
    matvecs, seconds = 2 / eps**2, 1e-9 * m**1.5 / eps**3
    points = [[seconds / 2, matvecs / 2, 0, 8], [seconds, matvecs, 1, 1 + 20 * eps]]
    return {
        **{
            "study": "compare",
            "solver": solver,
            "instance": f"regular:n={m}",
            "n": 100,
            "m": m,
            "eps": eps,
            "seed": 0,
        },
        **{"status": "inaccurate", "value": 1, "upper_bound": 1 + 20 * eps, "gap": 2 * eps, "scale": 10},
        **{"seconds": seconds, "matvecs": matvecs, "history": points, **changes},
    }


def grid(solver="toy", sizes=(1000, 4000, 16000), ladder=(0.1, 0.05), **changes):
    return [run(solver, m, eps, **changes) for m, eps in product(sizes, ladder)]


def skipped(solver, cause, **changes):
    return run(solver, **NO_RESULT, status="skipped", skip_cause=cause, reason="It cannot run.", **changes)


def prepared(runs):
    return prepare(measurements.to_frame(runs))


def write_report(runs, out):
    frame = measurements.to_frame(runs)
    folder.check_for_report(frame, out)
    folder.write(frame, out)


def drawn(kind, runs):
    return sdpbench.plot(measurements.to_frame(runs), kind)


def fitted(runs, sweep):
    return exponents.of_cost(prepared(runs), sweep)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    runs = [
        *grid(),
        *grid("lee-padmanabhan", sizes=[1000], status="solved", gap=0.01),
        *grid(HOSTILE, sizes=[1000], matvecs=None, history="[[0.5, null, 1, 2]]", instance=HOSTILE),
        run(HOSTILE, **NO_RESULT, status="failed", reason=HOSTILE, log="Traceback: first"),
        run(HOSTILE, eps=0.05, **NO_RESULT, status="failed", log="Traceback: second"),
        skipped("absent", "not-installed"),
    ]
    write_report(runs, out)
    return out


def test_a_solver_that_misses_eps_still_gets_its_exponents(report):
    in_eps, in_m = (pd.read_csv(report / f"exponents-in-{x}.csv", index_col="solver") for x in ("eps", "m"))
    assert list(in_eps.index) == ["toy", "lee-padmanabhan", HOSTILE]
    columns = ["exponent", "low", "high", "seconds_exponent", "fitted", "certified"]
    assert list(in_eps.loc["toy", columns]) == pytest.approx([2, 2, 2, 3, 6, 0])
    assert list(in_m.loc["toy", columns]) == pytest.approx([1, 1, 1, 1.5, 6, 0])
    assert list(in_m.index) == ["toy"]
    uncounted = in_eps.loc[HOSTILE]
    assert (np.isnan(uncounted["exponent"]), uncounted["seconds_exponent"]) == (True, pytest.approx(3))
    assert "not counted" in uncounted["note"]


@pytest.mark.parametrize(
    ("sweep", "sizes", "has_interval"),
    [
        (exponents.IN_EPS, [1000], False),
        (exponents.IN_EPS, [1000, 4000], True),
        (exponents.IN_M, [1000, 4000], False),
    ],
)
def test_an_interval_needs_degrees_of_freedom(sweep, sizes, has_interval):
    (line,) = fitted(grid(sizes=sizes), sweep).itertuples()
    assert np.isfinite(line.exponent)
    assert (np.isfinite(line.low), "interval" not in line.note) == (has_interval, has_interval)


@pytest.mark.parametrize("ladder", [(0.1, 0.05), (0.2, 0.1, 0.05)])
def test_a_few_eps_on_one_instance_give_the_exact_exponent(ladder):
    assert list(fitted(grid(sizes=[1000], ladder=ladder), exponents.IN_EPS)["exponent"]) == [2.0]


def test_too_short_a_span_gives_no_exponent():
    runs = grid(sizes=(1000, 1100, 1200), ladder=(0.1, 0.099))
    assert fitted(runs, exponents.IN_EPS).empty and fitted(runs, exponents.IN_M).empty


def test_a_run_that_was_cut_short_is_in_no_fit():
    (line,) = fitted([*grid(), run(eps=0.001, status="time-limit", matvecs=5)], exponents.IN_EPS).itertuples()
    assert (line.exponent, line.runs, line.fitted, line.eps_min) == (pytest.approx(2), 7, 6, 0.05)


def test_studies_are_not_pooled():
    runs = [*grid(study="size"), *grid(study="density", sizes=(10, 10**6), matvecs=1)]
    (line,) = fitted(runs, exponents.IN_M).itertuples()
    assert (line.study, line.exponent, line.runs) == ("size", pytest.approx(1), 6)


def on_graphs(name, sizes, **changes):
    return [run(m=m, instance=name.format(m), **changes) for m in sizes]


def test_an_exponent_in_m_is_fitted_within_one_family():
    runs = on_graphs("regular:n={},seed=1", (1000, 4000, 16000))
    runs += [row | {"matvecs": row["m"]} for row in on_graphs("delaunay:n={}", (2000, 8000, 32000))]
    runs += [run(m=500, instance="G14"), run(m=9000, instance="G11"), run(m=10**6, instance="mine.txt")]
    runs += [run(m=500, instance="G14", eps=0.01), run(m=4000, instance="regular:n=4000,seed=1", eps=0.01)]
    lines = fitted(runs, exponents.IN_M)
    assert dict(zip(lines["family"], lines["exponent"], strict=True)) == {"regular": 1, "delaunay": 2}
    assert list(lines["runs"]) == [3, 3]
    assert list(fitted(runs, exponents.IN_EPS)["instances"]) == [2]
    assert exponents.graphs_without_family(prepared(runs)) == 3
    first_panels = drawn("accuracy-vs-m", runs).axes[::3]
    assert [(axes.get_title(), axes.lines[0].get_linestyle()) for axes in first_panels] == [
        *(("regular", "-"), ("delaunay", "-"), ("graphs of no one family", "None"))
    ]


@pytest.mark.parametrize(
    ("names", "count"),
    [
        (["regular:n=100", "regular:n=400,degree=8,seed=3"], 1),
        (["regular:n=100,degree=4", "regular:n=100,degree=16"], 1),
        (["regular:n=100,degree=4", "regular:n=400,degree=16"], 2),
        (["torus:n=100", "torus:n=400,weights=pm1"], 2),
        (["G11", "G32", "G14"], 2),
        (["mine.txt", "regular:n=oops", "regular"], 0),
    ],
)
def test_families(names, count):
    assert len(set(families_of(names).values())) == count


def test_a_user_can_name_the_family_of_their_own_graphs():
    runs = on_graphs("file {}", (1000, 4000, 16000))
    assert fitted(runs, exponents.IN_M).empty
    assert list(fitted([row | {"family": "roads"} for row in runs], exponents.IN_M)["family"]) == ["roads"]


def test_a_run_that_was_cut_short_is_a_hollow_mark_and_a_lower_bound():
    runs = [
        *grid(sizes=[1000], status="solved", gap=0.01, scale=None),
        run(eps=0.025, status="time-limit", matvecs=1600),
    ]
    _, hollow, guide = drawn("matvecs-vs-eps", runs).axes[0].lines
    assert (hollow.get_xydata().tolist(), hollow.get_markerfacecolor()) == ([[40, pytest.approx(1600)]], "white")
    slopes = tables.for_csv(Analysis(prepared(runs)).local_slopes)
    assert slopes[["matvecs", "unfinished"]].to_numpy(float) == pytest.approx(np.array([[2, 0], [1, 1]]))
    (rise,) = np.diff(np.log(guide.get_xydata()), axis=0)
    assert rise[1] / rise[0] == pytest.approx(3.5)


def test_a_comparison_judges_no_study_and_lists_every_claim_as_open(tmp_path, monkeypatch):
    monkeypatch.setattr("sdpbench.paper.findings.Outcome", lambda *_: pytest.fail("A study was judged."))
    wide = grid("lee-padmanabhan", sizes=[1000], ladder=(0.1, 0.05, 0.025), status="solved", gap=0.01)
    page_of(measurements.to_frame(wide), tmp_path)
    claims = pd.read_csv(tmp_path / "claims.csv")
    assert {"work-to-certify", "accuracy"} <= set(claims["claim"]) and set(claims["verdict"]) == {"inconclusive"}


def test_history_csv_has_every_point(report):
    points = pd.read_csv(report / "history.csv")
    assert ",".join(points) == "solver,instance,eps,seed,seconds,matvecs,value,upper_bound"
    assert (len(points), points["matvecs"].isna().sum()) == (18, 2)
    assert list(points.iloc[1])[2:] == pytest.approx([0.1, 0, 1e-6 * 1000**1.5, 200, 1, 3])


def test_a_gap_is_taken_to_the_best_bound_of_its_own_run():
    runs = [run(history=[[1, 1, 0, 2], [2, 2, 1, 5]]), run(seed=1, history=[[1, 1, 1, 5]])]
    points = history_of(prepared(runs))
    assert (list(points["gap"]), list(points["upper_bound"])) == ([0.2, 0.1, 0.4], [2, 5, 5])


@pytest.mark.parametrize("text", ["[[1, 2]]", "{", "7", '[["a", 1, 2, 3]]'])
def test_a_damaged_history_is_an_input_error(text):
    with pytest.raises(InputError, match="history"):
        history_of(prepared([run(history=text)]))


def test_convergence_shows_the_first_seed_at_the_finest_eps():
    (panel,) = drawn(
        "convergence-matvecs", [run(eps=0.05, seed=1, history="[[1, 1, 0, 1]]"), *grid(sizes=[1000])]
    ).axes
    assert panel.lines[0].get_xydata() == pytest.approx(np.array([[400, 0.8], [800, 0.1]]))


def test_many_instances_are_thinned_from_end_to_end(monkeypatch):
    monkeypatch.setattr(panels, "MOST_GRAPHS", 3)
    shown = panels.by_graph(prepared(grid(sizes=range(90, 0, -10))))
    assert [title["name"] for _, title in shown] == ["regular:n=10", "regular:n=50", "regular:n=90"]


def test_each_eps_has_a_profile_of_the_installed_solvers():
    runs = [run(status="solved", gap=0.01), run(eps=0.05), skipped("absent", "not-installed")]
    found = catalogue.panels("performance-profile", Analysis(prepared(runs)))
    ends = [dict(panel.layers[0].data[["solver", "solved"]].values) for panel in found]
    assert ends == [{"toy": 1}, {"toy": 0}]


def test_a_missing_solver_is_listed_and_one_that_declines_is_ranked(report):
    runs = [run(status="solved", gap=0.01), skipped("absent", "not-installed"), skipped("picky", "declined")]
    runs += [skipped(solver, "unreadable", instance="notes.txt") for solver in ("toy", "absent", "picky")]
    assert Analysis(prepared(runs)).ranks[["solver", "success"]].to_numpy().tolist() == [["toy", 1], ["picky", 0]]
    listed = "Not installed, and so not ranked: absent. It cannot run."
    assert printed(measurements.to_frame(runs)).endswith(listed)
    assert printed(measurements.to_frame(runs[1:2])) == listed
    assert listed in (report / "index.html").read_text()


def test_older_rows_get_the_new_columns():
    details = {"cut": 7, "mean_rounded": 6.5, "positive_weights": False}
    frame = measurements.to_frame([run(details=details), run(status="skipped", reason="csdp is not installed: no")])
    assert list(frame.loc[0, [*details, "skip_cause"]]) == [7, 6.5, "False", ""]
    assert list(frame.loc[1, ["positive_weights", "skip_cause"]]) == ["", "not-installed"]


def test_the_page_is_self_contained_whatever_the_names(report):
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((report / "index.html").read_text())
    assert HOSTILE in texts
    assert not {"script", "link"} & {tag for tag, _ in tags}
    images = [attributes["src"] for _, attributes in tags if "src" in attributes]
    assert len(images) == len(list(report.glob("figures/*.png"))) == 7
    assert all(image.startswith("data:image/png;base64,") for image in images)
    links = {attributes["href"] for tag, attributes in tags if tag == "a"}
    assert all((report / link).is_file() for link in links)
    logs = sorted(link for link in links if link.startswith("logs/"))
    assert [(report / log).read_text() for log in logs] == ["Traceback: first", "Traceback: second"]
    assert all(re.fullmatch(r"logs/[\w-]+\.txt", log) for log in logs)


def test_every_figure_is_also_a_pdf_and_every_table_latex(report):
    for figure in report.glob("figures/*.png"):
        pdf = figure.with_suffix(".pdf").read_bytes()
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"Date" not in pdf
    for table in report.glob("tables/*.csv"):
        assert r"\toprule" in table.with_suffix(".tex").read_text(encoding="ascii")


def test_latex_escapes():
    assert latex.escape("ε≤Σ·−") == r"$\varepsilon$$\leq$$\Sigma$$\cdot$$-$"
    assert latex.escape("[a_b] 5% é\n图\\") == r"{[}a\_b] 5\% \'{e} (U+56FE)\textbackslash{}"
    assert r"50\%" in tables.as_latex(pd.DataFrame({"success": [0.5]}), {"success": ".0%"})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_compile(report, tmp_path):
    body = "\n\n".join(table.read_text() for table in report.glob("tables/*.tex"))
    letters = latex.escape("".join(map(chr, [*range(0x500), *range(0x2000, 0x2300)])))
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text("\n".join([start, body, letters, r"\end{document}"]))
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]


def test_stale_files_go_and_the_users_stay(report, tmp_path):
    out = shutil.copytree(report, tmp_path / "out")
    own = {"tables/mine.csv", "figures/mine.pdf", "logs/mine.txt", "notes.tex"}
    for name in own:
        (out / name).write_text("mine")
    write_report([skipped("absent", "not-installed")], out)
    ours = {"README.md", "index.html", "measurements.csv", "claims.csv", "history.csv", ".report-files"}
    ours |= {
        f"tables/{name}.{kind}" for name, kind in product(("not-certified", "points", "provenance"), ("csv", "tex"))
    }
    assert {path.relative_to(out).as_posix() for path in out.rglob("*.*")} == own | ours


@pytest.mark.parametrize("name", ["index.html", "history.csv", "exponents-in-m.csv"])
def test_a_users_file_with_one_of_our_names_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="not written by sdpbench"):
        write_report([run()], tmp_path)


def test_many_solvers_all_look_different():
    names = ["mixing", "lee-padmanabhan", *(f"mine {number}" for number in range(40))]
    assigned = looks.assign(names)
    assert len({tuple(assigned[name].values()) for name in names}) == len(names)
    colours = [to_rgb(look["color"]) for name, look in looks.assign(names[:6]).items() if name in names]
    assert min(pdist(colours)) > 0.4
    assert not legends.wrapped("_mine", 3, 10).startswith("_")
