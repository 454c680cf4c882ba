"""`plot`, `exponents` and `pairs` give a report's figures and tables in Python."""

import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, runs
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
            ("race", race(PRICE), [PRICE, f"divided by {PRICE}'s"]),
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
