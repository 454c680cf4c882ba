"""Formats that we know and do not read. Each is refused by name, with a way to convert it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from sdpbench.formats.parsing.text import LineError
from sdpbench.support.errors import InputError


class Format(NamedTuple):
    title: str
    advice: str
    mark: str  # a regular expression
    suffixes: tuple[str, ...] = ()  # only where some files of the format lack the mark


def _with_igraph(reader: str) -> str:
    return f"Convert it with igraph.Graph.{reader}(file).write_graphml('graph.graphml')."


def _with_networkx(reader: str) -> str:
    return f"Convert it with networkx.write_graphml(networkx.{reader}, 'graph.graphml')."


_SAVE_AS_CSV = "Save the sheet as CSV."
_UNPACK = "Unpack it first."
_NOT_A_GRAPH = "Write its graph as an edge list, or its cost matrix as Matrix Market."

# These marks stand at the very start, and are matched against the bytes as Latin-1.
_BINARY = (
    Format("an Excel .xls workbook, or another old Office file", _SAVE_AS_CSV, r"\xd0\xcf\x11\xe0"),
    Format(
        "a Parquet file", "Convert it with pandas.read_parquet(file).to_csv('graph.csv').", r"PAR1[\x00-\x08\x15]"
    ),
    Format("a Feather file", "Convert it with pandas.read_feather(file).to_csv('graph.csv').", r"ARROW1\x00"),
    Format("a MATLAB 7.3 file (HDF5)", "In MATLAB, load it and use save('graph.mat', '-v7').", r"MATLAB 7\.3 MAT"),
    Format("an HDF5 file", "Read the matrix with h5py, and store it with numpy.save.", r"\x89HDF\r\n"),
    Format(
        "a Python pickle",
        "Loading it could run any code. If you trust it, load it in Python and pass the graph to sdpbench.maxcut.",
        r"\x80[\x02-\x05]",
        (".pkl", ".pickle", ".gpickle"),
    ),
    Format(
        "an R data file (RData or rds)",
        "In R, save the graph with write.csv or Matrix::writeMM.",
        r"RD[ABX][23]\r?\n[ABX]\r?\n|X\n\x00\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n",
    ),
    Format("a PDF document", "Look for the data file that goes with it.", r"%PDF-\d"),
    Format("a sparse6 file", _with_networkx("read_sparse6(file)"), r">>sparse6<<|(:[?-~]++\s*+)++\Z", (".s6",)),
    Format("a 7z archive", _UNPACK, r"7z\xbc\xaf\x27\x1c"),
    Format("a RAR archive", _UNPACK, r"Rar!\x1a\x07"),
    Format("a Zstandard (zstd) file", "Unpack it first, with zstd -d.", r"\x28\xb5\x2f\xfd"),
)

# These marks are the names of members of a zip archive.
_ZIPPED = (
    Format("an Excel .xlsx workbook", _SAVE_AS_CSV, r"xl/workbook\.(xml|bin)"),
    Format("an OpenDocument file, such as an .ods spreadsheet", _SAVE_AS_CSV, r"META-INF/manifest\.xml"),
    Format("a Word document", "Save the table as CSV.", r"word/document\.xml"),
)

# Lines `# vertex` and `neighbour [weight]` only. An edge list can have this shape too, so `_is_lgl` looks closer.
_LGL = Format(
    "an LGL file",
    _with_igraph("Read_Lgl"),
    r"\A\s*+(# [^\s,;]++ *+\n++([^#\s,;]++([ \t]++[-+.\de]++)? *+\n++)*+)++(# ?\n)?\Z",
    (".lgl",),
)
_COMMENTS_ABOVE = r"\A(\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_TEXT = (
    Format("a Git LFS pointer", "Fetch the real file with git lfs pull.", r"\Aversion https://git-lfs"),
    Format(
        "a web page (HTML)",
        "Download the raw file instead of the page that shows it.",
        r"\A\s*+(<[?!][^>]*+>\s*+)*?<(!doctype html|html[\s>]|head>|body[\s>])",
    ),
    Format("XML other than GraphML or GEXF", "Export the graph in one of those two.", r"\A\s*+<\?xml\s"),
    Format(
        "a JSON file",
        "Load it in Python, for instance with networkx.node_link_graph, and use networkx.write_graphml.",
        r'\A\s*+(\{\s*+"[^"\n]*+"\s*+:|\[\s*+[\[{])',
    ),
    Format(
        "a Graphviz DOT file",
        _with_networkx("nx_pydot.read_dot(file)"),
        _COMMENTS_ABOVE + r"""(strict\s++)?(di)?graph(\s++(\w++|"[^"]*+"))?\s*+\{(?!['}])""",
    ),
    Format(
        "a graph6 file",
        _with_networkx("read_graph6(file)"),
        r"\A>>graph6<<|\A(?![a-z\s]*+\Z|(\w++\|\w++\n++)++\Z)([?-~]++\n++)++\Z",
        (".g6",),
    ),
    Format(
        "a UCINET DL file",
        _with_igraph("Read_DL"),
        _COMMENTS_ABOVE + r"dl[\s,]++(n[rcm]?[\s=]++\d|format\s*+=)",
    ),
    Format("a LEDA file", _with_networkx("read_leda(file)"), r"^LEDA\.GRAPH *$"),
    Format(
        "a Harwell-Boeing or Rutherford-Boeing matrix",
        "Get it as Matrix Market, or try scipy.io.mmwrite('graph.mtx', scipy.io.hb_read(file)).",
        r"^[rcpiq][suhzr][ae]( ++\d++){3,4} *+\n *+\(",
    ),
    Format(
        "a TSPLIB file",
        "Convert it with networkx.write_weighted_edgelist(tsplib95.load(file).get_graph(), 'graph.txt').",
        r"^ *+(EDGE_WEIGHT_TYPE *+:|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION\s)",
    ),
    Format(
        "a DIMACS CNF formula",
        "Reduce it to a graph, in a file that starts with 'p edge'.",
        r"^p ++w?cnf ++\d++ ++\d",
    ),
    Format(
        "an OR-Library file of several problems",
        "Copy one, from its line of two counts on, to a file of its own, and use --as qubo --sense max.",
        r"\A\s*+\d++ *+\n\s*+\d++[ \t]++\d++ *+\n(\s*+\d++[ \t]++\d++[ \t]++-?[\d.]++ *+\n)",
    ),
    Format("an MPS model", _NOT_A_GRAPH, r"^ROWS *+\n\s++[NLGE]\s"),
    Format(
        "an LP model",
        _NOT_A_GRAPH,
        r"\A(\s++|\\.*+|/\*(?s:.*?)\*/)*+(m(ax|in)imi[sz]e *+(\n|\w++:)|m(ax|in) *+(:|\n\s*+\w++:))",
        (".lp",),
    ),
)


def refuse_binary(opening: bytes) -> None:
    """Refuse a file whose first bytes are those of a known format."""
    for format in _BINARY:
        if re.match(format.mark, opening.decode("latin-1")):
            raise InputError(_message(format))


def refuse_zipped(members: Iterable[str]) -> None:
    """Refuse a zip archive that is really a document."""
    for member in members:
        for format in _ZIPPED:
            if re.fullmatch(format.mark, member):
                raise InputError(_message(format))


def refuse_text(opening: str, suffix: str) -> None:
    """Refuse a text whose opening, or whose file's suffix, show a known format."""
    overrule = "If it is something else, name its format with --format."
    for format in _TEXT:
        if found := re.search(format.mark, opening, re.I | re.M):
            raise LineError(opening.count("\n", 0, found.start()) + 1, f"{_message(format)} {overrule}")
    if _is_lgl(opening):
        raise InputError(f"{_message(_LGL)} {overrule}")
    for format in (*_BINARY, *_TEXT, _LGL):
        if suffix in format.suffixes:
            raise InputError(f"{_message(format)} {overrule}")


def _is_lgl(opening: str) -> bool:
    """Return whether the lines `# vertex` head lists of `neighbour [weight]`, and are not comments among edges."""
    if not re.match(_LGL.mark, opening):
        return False
    lines = [line.split() for line in opening.split("\n") if line.strip("# \t").strip()]
    heads = [fields[1] for fields in lines if fields[0] == "#"]
    rows = [fields for fields in lines if fields[0] != "#"]
    if not rows:
        return False
    second_fields = [row[1] for row in rows if len(row) > 1]
    if not second_fields or any(re.fullmatch(r"-?\d*\.0*[1-9]\d*", field) for field in second_fields):
        return True  # An edge would have a second vertex there, and not nothing or a fraction.
    heads_are_among_rows = any(fields[0] != "#" for fields in lines[: len(heads)])
    # Comments that part a list of numbered edges are words, whereas LGL's heads are named like its neighbours.
    return heads_are_among_rows and all(map(str.isdigit, heads)) == all(row[0].isdigit() for row in rows)


def _message(format: Format) -> str:
    return f"It looks like {format.title}, which sdpbench does not read. {format.advice}"
