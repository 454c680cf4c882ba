"""Files of QUBOs, complex costs and SDPs with slacks."""

# In these texts, `/` separates lines.

import itertools
import json
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from helpers import same_problem

import sdpbench
from sdpbench.formats import description, writing
from sdpbench.problems.quadratic import ANCHOR

Q = np.array([[-3, -4, 5], [0, 2, 0], [0, 0, -1]])
HERMITIAN = np.array([[1, 2 - 1j], [2 + 1j, -3]])
QBSOLV = "c three variables/p qubo 0 3 3 2/0 0 -3/1 1 2/2 2 -1/0 1 -4/0 2 5"
BIQ_MAC = "3 5/1 1 -3/1 2 -2/1 3 2.5/2 2 2/3 3 -1"
MTX = "%%MatrixMarket matrix"
COMPLEX = f"{MTX} coordinate complex hermitian/2 2 3/1 1 1 0/2 1 2 1/2 2 -3 0"
SLACKS = "2/1/4/1 1/0 1 1 1 -5/0 1 1 2 2/1 1 1 1 1/1 1 3 3 1/2 1 2 2 1/2 1 4 4 1"
LAPLACIAN = "2/1/2/1 1/0 1 1 1 1/0 1 1 2 -1/0 1 2 2 1/1 1 1 1 1/2 1 2 2 1"
QPLIB = "small/QBN/maximize/3 # variables/2/2 1 -8/3 2 4/1.0 default/1/1 2/10 # constant/1.0E+30/0/0/0/0/0/0"
SAVERS = {
    "npy": np.save,
    "npz": lambda path, matrix: sp.save_npz(path, sp.csr_array(matrix)),
    "mat": lambda path, matrix: scipy.io.savemat(path, {"Q": matrix}),
    "sparse.mat": lambda path, matrix: scipy.io.savemat(path, {"Q": sp.csc_array(matrix * 1.0)}),
    "mtx": scipy.io.mmwrite,
}
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def load(tmp_path):
    def run(text, **options):
        (path := tmp_path / "model").write_text(text.replace("/", "\n"))
        return sdpbench.load(path, **options)

    return run


def test_a_qbsolv_file_states_its_own_problem(load):
    problem = load(QBSOLV)
    assert (problem.model, problem.sense, problem.labels) == ("qubo", "min", [0, 1, 2, ANCHOR])
    energies = {}
    for x in itertools.product((0, 1), repeat=3):
        signs = 2 * np.array([*x, 1]) - 1
        energies[x] = signs @ problem.cost @ signs
    assert min(energies.items(), key=lambda item: item[1]) == ((1, 1, 0), -5)
    assert description.sentence(problem.n, description.facts(problem)) == (
        "qbsolv, a QUBO with 3 variables and 5 entries, coefficients from -4 to 5"
    )


@pytest.mark.parametrize(
    ("text", "matrix", "labels"),
    [
        ("p qubo unconstrained 99 3 2/4 4 -3/7 7 2/50 50 -1/c couplers/7 4 -4/4 50 5", Q, [4, 7, 50]),
        ("p qubo 0 2 1 1/1 1 3/1 2 4", [[3, 4], [0, 0]], [1, 2]),
        (BIQ_MAC, Q, [1, 2, 3]),
        ("2 3/1 1 2/1 2 2/2 2 5", [[2, 4], [0, 5]], [1, 2]),
        ("3 3/1 1 2/1 2 3/2 3 1", [[2, 6, 0], [0, 0, 2], [0, 0, 0]], [1, 2, 3]),
        ("-3 -4 5/0 2 0/0 0 -1", Q, [1, 2, 3]),
        ("1 2 3/0 4 5/0 0 6", [[1, 2, 3], [0, 4, 5], [0, 0, 6]], [1, 2, 3]),
        ("1 2/0 3", [[1, 2], [0, 3]], [1, 2]),
        (",0,1/0,1,2/1,0,3", [[1, 2], [0, 3]], [0, 1]),
        (",a,b,c/a,-3,-4,5/b,0,2,0/c,0,0,-1", Q, ["a", "b", "c"]),
        (f"{MTX} coordinate real symmetric/2 2 2/1 1 3/2 1 2", [[3, 4], [0, 0]], [1, 2]),
    ],
)
def test_each_format_counts_an_entry_in_its_own_way(load, text, matrix, labels):
    problem = load(text, read_as="qubo")
    assert same_problem(problem, sdpbench.qubo(matrix))
    assert problem.labels == [*labels, ANCHOR]


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("# vartype=BINARY/0 0 -3/0 1 -4/0 2 5/1 1 2/2 2 -1", Q),
        ("a a -3/a b -2/b a -2/a c 5/b b 2/c c -1", Q),
        ("0 0 -1/0 1 2/1 1 -1", [[-1, 2], [0, -1]]),
        ("2 2 9/1 1 3/1 2 4/2 1 1", [[3, 5], [0, 9]]),
    ],
)
def test_an_entry_of_a_plain_list_counts_once(load, text, matrix):
    with pytest.warns(sdpbench.Notice, match="counts once"):
        assert same_problem(load(text, read_as="qubo"), sdpbench.qubo(matrix))


@pytest.mark.parametrize("text", [BIQ_MAC, "2 3/1 1 2/1 2 2/2 2 5"])
def test_a_biq_mac_file_is_a_graph_unless_told_otherwise(load, text):
    with pytest.warns(sdpbench.Notice, match="diagonal entries.*--as qubo"):
        assert load(text).is_graph


@pytest.mark.parametrize("suffix", SAVERS)
def test_matrix_files_hold_qubos_and_complex_costs(tmp_path, suffix):
    path, lopsided = tmp_path / f"matrix.{suffix}", np.arange(16).reshape(4, 4) - 7
    SAVERS[suffix](path, lopsided)
    assert same_problem(sdpbench.load(path, read_as="qubo"), sdpbench.qubo(lopsided))
    SAVERS[suffix](path, HERMITIAN)
    assert same_problem(sdpbench.load(path, diagonal="one"), sdpbench.Problem(HERMITIAN, "one"))
    with pytest.raises(sdpbench.InputError, match=r"complex.*--as cost"):
        sdpbench.load(path)
    SAVERS[suffix](path, np.triu(HERMITIAN))
    with pytest.raises(sdpbench.InputError, match="not Hermitian"):
        sdpbench.load(path, read_as="cost")


def test_a_qubo_in_a_matlab_file_is_the_matrix_called_q(tmp_path):
    scipy.io.savemat(path := tmp_path / "model.mat", {"A": np.ones((4, 4)), "Q": np.eye(4)})
    with pytest.warns(sdpbench.Notice, match="Took Q as the QUBO"):
        assert same_problem(sdpbench.load(path, read_as="qubo"), sdpbench.qubo(np.eye(4)))


def test_a_complex_cost_is_described_by_its_magnitudes(load):
    problem = load(COMPLEX, read_as="cost")
    assert np.array_equal(problem.cost.toarray(), HERMITIAN)
    assert description.sentence(2, json.loads(json.dumps(description.facts(problem)))) == (
        "Matrix Market, a complex cost matrix with 2 rows and 4 nonzero entries, magnitudes from 1 to 3"
    )


def test_the_sense_applies_to_costs_and_qubos(load):
    assert load(QBSOLV, sense="max").sense == load(BIQ_MAC, read_as="cost").sense == "max"
    assert load(BIQ_MAC, diagonal="one", sense="min").sense == "min"
    assert load(LAPLACIAN).is_graph
    minimised = load(LAPLACIAN, sense="min")
    assert (minimised.sense, minimised.is_graph) == ("min", False)
    with pytest.raises(sdpbench.InputError, match=r"generated.*--sense"):
        sdpbench.load("G14", sense="min")


@pytest.mark.parametrize(
    "text",
    [
        SLACKS,
        "2/1/4/1 1/0 1 2 2 -5/0 1 2 4 2/2 1 1 1 1/2 1 2 2 1/1 1 3 3 1/1 1 4 4 1",
        "2/2/-2 2/1 1/0 2 1 1 -5/0 2 1 2 2/1 1 2 2 7/1 2 1 1 1/2 1 1 1 1/2 2 2 2 1",
        "2/3/1 2 1/-2 1/0 2 1 1 -5/0 2 1 2 2/0 3 1 1 0/1 2 1 1 -2/1 3 1 1 -1/2 1 1 1 1/2 2 2 2 1",
    ],
)
def test_slacks_may_be_anywhere(load, text):
    problem = load(text)
    assert same_problem(problem, sdpbench.Problem([[-5, 2], [2, 0]], "at-most-one"))
    assert sdpbench.solve(problem, eps=1e-7).upper_bound == pytest.approx(0.8, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (QBSOLV.removesuffix("/0 2 5"), {}, "line 6: .*promises 5.*ends early"),
        (QBSOLV.replace("3 3 2", "3 2 3"), {}, "line 2: .*2 nodes and 3 couplers, but there are 3 and 2"),
        (QBSOLV.replace("0 2 5", "0 3 5"), {}, "line 7: .*out of the range 0 to 2"),
        (QBSOLV.replace("3 3 2", "3 3"), {}, "line 2: Expected the counts"),
        (QBSOLV, {"diagonal": "one"}, "--diagonal.*QUBO"),
        (QBSOLV, {"directions": "max"}, "Leave out --directions"),
        (BIQ_MAC, {"format": "qbsolv"}, "p qubo"),
        (BIQ_MAC, {"read_as": "qubo", "diagonal": "one"}, "--diagonal.*QUBO"),
        (BIQ_MAC, {"sense": "min"}, "--sense.*graph"),
        ("# vartype=SPIN/0 0 1/0 1 2", {"read_as": "qubo"}, "--as ising"),
        ("# vartype=BINARY/0 0 1/0 1 2", {"read_as": "ising"}, "--as qubo"),
        (f"c scale : 1/c offset : nan/{QBSOLV}", {}, "line 2: The offset"),
        (QPLIB.replace("QBN", "QBL"), {}, "line 2: .*QBL"),
        (QPLIB.replace("3 2 4", "4 2 4"), {}, "line 7: .*range"),
        (QPLIB.partition("0 # constant")[0], {}, "line 11: .*ends early"),
        ("2/2 2/1 1 3/1 2 -4/2 1/1 2 5", {"read_as": "qubo"}, "OR-Library"),
        (LAPLACIAN, {"read_as": "ising"}, "no exported Ising model"),
        ("1 0 0/0 1 0/0 0 1", {"read_as": "qubo"}, "--format dense or --format edges"),
        ("2 2 2/1 1 3/1 2 4", {"read_as": "qubo"}, "--format gset or --format edges"),
        ("-3 -4 5/0 2 0", {"read_as": "qubo"}, "must be square"),
        (COMPLEX, {"read_as": "qubo"}, "must be real"),
        (COMPLEX.replace("hermitian", "symmetric"), {"read_as": "cost"}, "not Hermitian"),
        (COMPLEX.replace("-3 0", "-3 1"), {"read_as": "cost"}, "not Hermitian"),
        (COMPLEX.replace("2 2 -3 0", "1 2 2 -1"), {"read_as": "cost"}, "line 5: .*one triangle"),
        (SLACKS, {"read_as": "qubo"}, "not a QUBO"),
        (SLACKS.replace("/4/", "/3/").removesuffix("/2 1 4 4 1"), {}, "line 9: .*mix of = and ≤"),
        (SLACKS.replace("4 4 1", "3 3 1"), {}, "line 8: .*shares"),
        (SLACKS.replace("4 4 1", "4 4 -1"), {}, "line 10: .*sign"),
        (SLACKS.replace("/4/", "/5/"), {}, "5 rows.*unbounded"),
        (f"{SLACKS}/0 1 3 3 1", {}, "line 7: .*objective involves"),
        (SLACKS.replace("/4/", "/-4/"), {}, "line 6: Block 1 is diagonal"),
        (SLACKS.replace("/4/", "/1e300/"), {}, "line 3: A block size"),
        (SLACKS.replace("2/1/", "2/0/", 1), {}, "line 2: .*positive"),
        pytest.param("2/1/2/" + "x " * 10**6, {"format": "sdpa"}, "line 4: Expected 2", id="long line"),
    ],
)
def test_what_is_not_exactly_the_problem_is_refused(load, text, options, message):
    with pytest.raises(sdpbench.InputError, match=message):
        load(text, **options)


POSED = {
    "qubo": sdpbench.qubo(Q),
    "maximised qubo": sdpbench.qubo(Q, sense="max"),
    "minimised": sdpbench.Problem(Q + Q.T, sense="min"),
    "complex": sdpbench.Problem(HERMITIAN / 3, "one"),
    "minimised complex": sdpbench.Problem(HERMITIAN, sense="min"),
}


@pytest.mark.parametrize("name", POSED)
def test_matrix_market_keeps_the_problem_and_gset_refuses_it(tmp_path, name):
    problem = POSED[name]
    writing.write(problem, tmp_path / "copy.mtx")
    copy = sdpbench.load(tmp_path / "copy.mtx")
    assert same_problem(copy, problem)
    assert (copy.sense, copy.model) == (problem.sense, problem.model)
    with pytest.raises(sdpbench.InputError, match="graphs only"):
        writing.write(problem, tmp_path / "copy.txt")


@pytest.mark.parametrize("name", POSED)
def test_sdpa_says_how_its_optimum_relates(tmp_path, name):
    problem = POSED[name]
    sign, relation = (1, "the same") if problem.sense == "max" else (-1, "the negative")
    with pytest.warns(sdpbench.Notice, match=relation):
        writing.write(problem, tmp_path / "copy.dat-s")
    written, posed = (sdpbench.solve(each, eps=1e-7) for each in (sdpbench.load(tmp_path / "copy.dat-s"), problem))
    assert sign * written.value == pytest.approx(posed.value, abs=1e-4)


def objectives(problem):
    """Return the objective of each assignment."""
    signs = np.array([(*each, 1) for each in itertools.product((-1, 1), repeat=problem.n - 1)])
    return np.sum(signs @ problem.cost * signs, axis=1)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(
    ("model", "name", "read_as"), [("qubo", "a.mtx", None), ("ising", "a.mtx", None), ("ising", "a.dat-s", "ising")]
)
def test_a_model_is_read_back_with_its_offset(tmp_path, model, name, read_as, sense):
    arguments = (Q, [1, 0, 2]) if model == "ising" else (Q,)
    with warnings.catch_warnings(action="ignore", category=sdpbench.Notice):
        problem = getattr(sdpbench, model)(*arguments, offset=-2.5, sense=sense)
        writing.write(problem, tmp_path / name)
    copy = sdpbench.load(tmp_path / name, read_as=read_as)
    assert (copy.model, copy.sense) == (model, sense)
    assert objectives(copy) == pytest.approx(objectives(problem))


@pytest.mark.parametrize(
    ("text", "read_as", "optimum", "words"),
    [
        ("1 1 0.5/2 2 -1/3 3 0.25/1 2 1/2 3 -2/3 4 1.5/1 4 0.5", "ising", -5.25, "an Ising model with 4 variables"),
        ("4 5/0 0 -1.5/3 3 2/0 1 1/1 2 1/2 3 -0.5", "ising", -5, "5 entries, coefficients from -1.5 to 2"),
        ("# vartype=SPIN/0 0 1/0 1 2", "ising", -3, "Ising"),
        (f"c scale : 2.0/c offset : 1.5/{QBSOLV}", None, -7, "scale 2 and offset 1.5"),
        (f"# ObjectiveOffset 12/{BIQ_MAC}", "qubo", 7, "offset 12"),
        (QPLIB, None, 14, "QPLIB with offset 10"),
        ("linear/LBN/minimize/2/-1/1/2 3/0/1E30", None, -1, "2 variables"),
    ],
)
def test_a_model_has_its_own_optimum(load, text, read_as, optimum, words):
    with warnings.catch_warnings(action="ignore", category=sdpbench.Notice):
        problem = load(text, read_as=read_as)
    assert getattr(objectives(problem), problem.sense)() == optimum
    assert words in description.sentence(problem.n, description.facts(problem))


@pytest.mark.parametrize("suffix", [".txt", ".mtx", ".dat-s"])
def test_a_low_rank_term_is_not_exported(tmp_path, suffix):
    with pytest.raises(sdpbench.InputError, match="low-rank"):
        writing.write(sdpbench.Problem(np.eye(2), low_rank=(np.ones((2, 1)), [1])), tmp_path / f"copy{suffix}")
    assert not list(tmp_path.iterdir())
