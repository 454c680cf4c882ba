"""`plot`, `exponents` and `pairs` give a report's figures and tables in Python."""

import io
import json
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, RELEASED, runs
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

import sdpbench
from sdpbench.measuring import measurements
from sdpbench.paper.subjects import PAPER

KINDS = [
    *("runtime-vs-eps", "matvecs-vs-eps", "accuracy-vs-m", "gap-vs-time"),
    *("convergence", "convergence-matvecs", "profile"),
]


@pytest.fixture
def rows():
    more = {"history": [[1, 1, 0, 1]], "scale": 1}
    return measurements.to_frame([*runs("a", [1, 2], **more), *runs("a", [3, 4], eps=0.06, **more)])


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_by_itself_or_on_a_users_axes(kind, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = sdpbench.plot(rows[::-1], kind)
    assert figure.axes[0].lines
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())

    left, right = (own := Figure()).subplots(1, 2)
    assert sdpbench.plot(rows, kind, ax=right) is own
    assert (len(own.axes), bool(left.lines), bool(right.lines)) == (2, False, True)
    assert "a" in " ".join(text.get_text() for text in right.get_legend().get_texts()).replace(",", " ").split()
    assert right.get_ylabel() == figure.axes[0].get_ylabel()


def test_a_figure_has_the_users_size_and_no_type_3_font(rows):
    with matplotlib.rc_context({"figure.figsize": (7, 3), "pdf.fonttype": 3}):
        figure = sdpbench.plot(rows, "runtime-vs-eps")
        figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert list(figure.get_size_inches()) == [7, 3]
    assert (b"/Type3" in pdf.getvalue(), b"/FontFile2" in pdf.getvalue()) == (False, True)


@pytest.fixture
def drawn(monkeypatch):
    """Saves a figure, and returns its lines of plain text and of mathematics. LaTeX must not be needed."""
    monkeypatch.setattr("matplotlib.texmanager.TexManager.make_dvi", lambda *_: pytest.fail("LaTeX was called."))

    def save(figure):
        lines = {False: set(), True: set()}

        def note(renderer, context, x, y, line, font, angle, ismath=False, mtext=None):
            lines[ismath].add(line)

        monkeypatch.setattr(RendererAgg, "draw_text", note)
        figure.savefig(io.BytesIO(), format="raw", dpi=50)
        return lines[False], lines[True]

    return save


PRICE = "price_$a_b_c$"
SETTINGS = [{}, {"text.usetex": True}, {"text.parse_math": False}]


def race(solver):
    """Return the rows of a race that the solver wins. Its figure has names in tick labels and an axis label."""
    return measurements.to_frame([*runs(solver, [1, 2], study="race"), *runs(PAPER, [3, 4], study="race")])


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize("on_axes", [False, True])
def test_a_name_is_drawn_as_it_is_written(rows, drawn, on_axes, settings):
    rows = rows.assign(solver=r"$x^$ \$ 5%", instance=rows["instance"].map(lambda name: PRICE + name[-1]))
    with matplotlib.rc_context(settings):
        for kind, own, expected in [
            ("runtime-vs-eps", rows, [r"$x^$ \$ 5%", PRICE]),
            ("race", race(PRICE), [PRICE, f"{PRICE}'s"]),
        ]:
            axes = Figure().subplots(1, 2, sharex=True, sharey=True)[1] if on_axes else None
            plain, mathematics = drawn(sdpbench.plot(own, kind, axes))
            assert [name for name in expected if not any(name in line for line in plain)] == []
            assert not any("\\$a" in line or "c\\$" in line for line in plain) and not mathematics


@pytest.mark.parametrize("on_axes", [False, True])
@pytest.mark.parametrize("kind", ["gap-vs-time", "race"])
def test_a_users_label_may_hold_mathematics(drawn, kind, on_axes):
    label = r"Ours, with $\alpha + \beta + \gamma + \delta = \varepsilon / \sqrt{n}$"
    rows = race(PRICE).assign(study="race" if kind == "race" else "")
    axes = Figure().subplots() if on_axes else None
    _, mathematics = drawn(sdpbench.plot(rows, kind, axes, labels={PRICE: label}))
    assert label in mathematics


def test_a_figure_that_the_rows_cannot_give(rows):
    with pytest.raises(sdpbench.InputError, match="needs runs on instances of several sizes"):
        sdpbench.plot(rows[:1], "accuracy-vs-m")
    with pytest.raises(sdpbench.InputError, match="Did you mean 'gap-vs-time'"):
        sdpbench.plot(rows, "gap-time")


def test_exponents_are_those_of_the_rows(rows):
    assert sdpbench.exponents(rows[:1]).empty
    (line,) = sdpbench.exponents(rows).itertuples()
    assert (line.solver, line.against) == ("a", "eps")
    assert line.exponent == pytest.approx(np.log(6) / 2 / np.log(0.1 / 0.06))


@pytest.mark.slow
def test_the_published_rows_give_the_published_tables_and_every_figure():
    rows = pd.read_csv(PUBLISHED / "measurements.csv", low_memory=False)
    pd.testing.assert_frame_equal(
        sdpbench.pairs(rows), pd.read_csv(PUBLISHED / "tables/pairs.csv"), check_dtype=False
    )
    in_eps = sdpbench.exponents(rows).query("against == 'eps'")
    assert list(in_eps["exponent"]) == pytest.approx(
        list(pd.read_csv(PUBLISHED / "exponents-in-eps.csv")["exponent"])
    )
    for path in PUBLISHED.glob("figures/*.png"):
        assert sdpbench.plot(rows, path.stem).axes[0].lines


RELEASED_FIGURES = json.loads((RELEASED / "f82712c" / "names.json").read_text())["figures"]


@pytest.fixture(scope="module")
def released_rows():
    return measurements.read(RELEASED / "f82712c" / "studies" / "measurements.csv.gz")


def assert_legend_is_clear(figure, legend, panels):
    """It lies within the figure, and covers none of these panels."""
    box = legend.get_window_extent()
    assert figure.bbox.x0 - 1 <= box.x0 and box.x1 <= figure.bbox.x1 + 1
    assert not any(box.overlaps(axes.get_window_extent()) for axes in panels)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:constrained_layout")
@pytest.mark.parametrize("kind", [*RELEASED_FIGURES, "error-vs-eps"])
def test_every_released_figure_is_drawn_and_its_legend_is_clear_in_a_papers_column(kind, released_rows, rows):
    with matplotlib.rc_context({"figure.figsize": (3.4, 3.4)}):
        figure = sdpbench.plot(rows if kind.startswith("convergence") else released_rows, kind)
    figure.draw_without_rendering()
    assert figure.axes[0].lines
    for legend in figure.legends:
        assert_legend_is_clear(figure, legend, figure.axes)


LONG_NAMES = ["lee-padmanabhan-adaptive:update=wrong-sign", "arora-kale-chebyshev:projections=176,stride=0.25"]


def test_a_legend_breaks_between_words_and_covers_no_data_on_a_users_narrow_axes():
    rows = measurements.to_frame(
        run for name in LONG_NAMES for eps in (0.1, 0.05) for run in runs(name, [eps], eps=eps)
    )
    axes = Figure(figsize=(3.4, 2.6)).subplots()
    sdpbench.plot(rows, "runtime-vs-eps", ax=axes).draw_without_rendering()
    lines = [line for text in axes.get_legend().get_texts() for line in text.get_text().splitlines()]
    words = {word for line in lines for word in re.split("[ ,:]+", line)}
    assert len(lines) > 3 and set(re.split("[,:]", ",".join(LONG_NAMES))) <= words
    data = np.vstack(
        [axes.transData.transform(line.get_xydata()) for line in axes.lines if line.get_marker() != "None"]
    )
    assert data[:, 1].max() < axes.get_legend().get_window_extent().y0


def test_a_solver_has_one_colour_in_all_figures():
    rows = measurements.to_frame(
        run | {"history": [[1, 1, 0, 1]], "scale": 1}
        for name in ("mine", "mixing", "other")
        for eps in (0.1, 0.06)
        for run in runs(name, [1, 2], eps=eps)
    )
    colours = {}
    for kind in KINDS:
        legend = sdpbench.plot(rows, kind).legends[0]
        for text, line in zip(legend.get_texts(), legend.legend_handles, strict=True):
            colours.setdefault(text.get_text().partition(",")[0], set()).add(line.get_color())
    assert [len(colours[name]) for name in ("mine", "mixing", "other")] == [1, 1, 1]
    assert len(colours["mine"] | colours["mixing"] | colours["other"]) == 3
