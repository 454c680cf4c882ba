"""Telling the formats apart by their content.

Every format needs evidence in its favour, and none is a fallback. A text that fits no format is refused. So is one
that fits two equally well, with the option that decides between them.
"""

import re

from sdpbench.formats.binary import matlab, npz
from sdpbench.formats.parsing.sample import Opening, Sample
from sdpbench.formats.parsing.text import Text
from sdpbench.formats.recognition import count_evidence, edge_evidence, matrix_evidence, unreadable
from sdpbench.formats.request import MODELS
from sdpbench.formats.source import Source
from sdpbench.formats.tabular import (
    adjacency,
    attributes,
    dimacs,
    edge_list,
    gset,
    konect,
    matrix_market,
    odd_rows,
    qbsolv,
    qplib,
    sdpa_syntax,
)

_OPENING_BYTES = 2**13  # A format's mark is sought only here, so that a large file costs no more than a small one.
_SUFFIXES = {".adjlist": "adjlist", ".ncol": "edges"}  # Their rows of numbers can look like those of any format.
_NETWORK_MARKS = {
    "graphml": r"\A\s*+<(?s:.*?)(?<=<)(\w++:)?graphml[\s>]",
    "gexf": r"\A\s*+<(?s:.*?)(?<=<)(\w++:)?gexf[\s>]",
    "gml": r'^(\w++[ \t]++("[^"\n]*+"|[\d.]++)[ \t]++)*+[ \t]*+graph\s*+\[\s*+(\]|#|\w++(\s++[^\s=]|\[))',
    "pajek": r"^[ \t]*+\*[ \t]*+vertices[ \t]++\d",
}


def recognise(source: Source) -> str:
    """Return the name of the format that a file is in."""
    if format := _binary_format(source.data, source.suffix):
        return format
    opening = source.text.data[:_OPENING_BYTES].decode(errors="ignore")
    format = next((name for name, mark in _NETWORK_MARKS.items() if re.search(mark, opening, re.I | re.M)), None)
    if format not in ("graphml", "gexf"):  # The other marks can also turn up in a web page or a DOT file.
        unreadable.refuse_text(f"{opening}\n", source.suffix)
    return format or _by_marks(source.text) or _SUFFIXES.get(source.suffix) or _by_shape(source)


def _binary_format(data: bytes, suffix: str) -> str | None:
    """Return the name of the binary format that the data is in, or None if it may be text."""
    opening = data[:_OPENING_BYTES]
    unreadable.refuse_binary(opening)
    if data.startswith(npz.MAGIC):
        return "npz"
    if data.startswith(npz.NPY_MAGIC):
        return "npy"
    if matlab.has_header(data) or (suffix == ".mat" and bytes(3) in opening):  # Version 4 has no header.
        return "mat"
    return None


def _by_marks(text: Text) -> str | None:
    """Recognise the formats that announce themselves with a banner, a keyword or a syntax of their own."""
    if matrix_market.has_banner(text):
        return "mtx"
    if qplib.heading(text):
        return "qplib"
    if qbsolv.problem_line(text):
        return "qbsolv"
    if dimacs.problem_line(text):
        return "dimacs"
    if konect.has_banner(text):
        return "konect"
    if attributes.are_listed(text) or attributes.has_tuples(text) or edge_list.variable_type(text):
        return "edges"
    if odd_rows.are_printed_tuples(text):
        return "edges"
    return "adjlist" if adjacency.has_stamp(text) else None


def _by_shape(source: Source) -> str:
    """Recognise the formats that are bare rows of numbers or labels, from the strictest to the loosest."""
    text = source.text
    odd_rows.skip_totals(text)
    sample = Sample(text)
    opening = Opening(sample)
    # SDPA opens with two lines of one number each. So do some edge lists, but only edges follow in those.
    if sdpa_syntax.looks_like(text, source.suffix) and {len(row) for row in opening.rows[1:]} not in ({2}, {3}):
        return "sdpa"

    edge_evidence.refuse_table_of_vertices(sample)
    counts = count_evidence.possible_counts(text, opening)
    if counts and count_evidence.is_metis(source, opening, counts):
        return "metis"
    is_list_of_terms = text.meaning in MODELS and not matrix_evidence.is_labelled_matrix(text, sample)
    if is_list_of_terms and (format := odd_rows.complete_linear_terms(text, sample)):
        return format
    if count_evidence.fits_triples(opening, counts):
        return "gset"
    if matrix_evidence.is_matrix(text, sample):
        return "dense"
    if gset.counts_in_title(text, opening):
        return "gset"
    if adjacency.looks_like(text, sample):
        return "adjlist"
    if counts and count_evidence.is_faulty_metis(opening, counts):
        return "metis"
    if counts and count_evidence.is_gset(text, opening, counts):
        return "gset"
    odd_rows.skip_units(text)
    edge_evidence.check(text, Sample(text))
    return "edges"
