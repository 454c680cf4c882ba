"""GML, GraphML, GEXF and Pajek are read rightly or refused, and other known formats are refused by name."""

import gzip
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graph_files import load, mat, npy, tarred, weights, zipped

import sdpbench


def gml(edges, head=""):
    nodes = 'node [ id 1 label "é" ]\nnode [ id 2 label "b" ]\nnode [ id 3 label "c" ]'
    return f'Creator "me"\ngraph\n[\n{head}\n{nodes}\n{edges}\n]'


def graphml(edges, keys='<key id="w" for="edge" attr.name="weight" attr.type="string"/>', default="undirected"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n{keys}'
        f'<graph edgedefault="{default}"><node id="é"/><node id="b"/><node id="c"/>\n{edges}</graph></graphml>'
    )


def gexf(edges, attributes="", namespace="http://www.gexf.net/1.2draft"):
    return (
        f'<gexf xmlns="{namespace}"><graph defaultedgetype="directed"><attributes class="edge">{attributes}'
        '</attributes><nodes><node id="1" label="é"/><node id="2" label="b"/><node id="3" label="c"/></nodes>\n'
        f"<edges>{edges}</edges></graph></gexf>"
    )


def edge(source, target, weight=None, more=""):
    data = "" if weight is None else f'<data key="w">{weight}</data>'
    return f'<edge source="{source}" target="{target}" {more}>{data}</edge>'


def edge_with(*values):
    listed = "".join(f'<attvalue for="0" value="{value}"/>' for value in values)
    return f'<edge source="1" target="2"><attvalues>{listed}</attvalues></edge>'


GML_EDGES = "edge [ source 1 target 2 weight 2 ]\nedge [ source 2 target 3 weight 1 ]"
GEXF_EDGES = '<edge source="1" target="2" weight="2"/><edge source="2" target="3"/>'
PAJEK = '*Vertices 3\n1 "é"\n2 "b"\n3 "c"\n'
PATH = np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
SAME_PATH = {
    "GML": gml(GML_EDGES),
    "GML, one line": gml(GML_EDGES).replace("\n", " "),
    "GML, value": gml(GML_EDGES.replace("weight", "value")),
    "GML, exponent": gml(GML_EDGES.replace("weight 2", "weight 20e-1")),
    "GML, repeats": gml("edge [ source 1 target 2 ] edge [ source 2 target 1 ] Edge [ source 2 target 3 ]"),
    "GML, both ways": gml(f"{GML_EDGES} edge [ source 2 target 1 weight 2 ]", "directed 1"),
    "GML, odd keys": gml(GML_EDGES, '# 5" disk\n_a.b true comment "x # [\n\ny" directed false'),
    "GML, same labels": gml(GML_EDGES).replace('"b"', '"c"'),
    "GML, no label": gml(GML_EDGES).replace('label "b"', ""),
    "GraphML": graphml(edge("é", "b", 2) + edge("b", "c", 1)),
    "GraphML, decomposed": graphml(edge("e&#x301;", "b", 2) + edge("b", "c", 1)),
    "GraphML, same ids": graphml(edge("é", "b", 1, 'id="e"') + edge("b", "é", 1, 'id="e"') + edge("b", "c", 1)),
    "GraphML, default": graphml(
        edge("é", "b") + edge("b", "c", 1), '<key id="w" for="edge" attr.name="Weight"><default>2</default></key>'
    ),
    "GraphML, mixed": graphml(edge("é", "b", 1) + edge("b", "é", 1, 'directed="true"') + edge("c", "b", 1)),
    "GraphML, nested": graphml(edge("é", "b", 2)).replace(
        '<node id="b"/><node id="c"/>', f'<node id="b"><graph><node id="c"/>{edge("b", "c", 1)}</graph></node>'
    ),
    "GEXF, 1.1": gexf(GEXF_EDGES, namespace="http://www.gexf.net/1.1draft"),
    "GEXF, 1.3": gexf(GEXF_EDGES, namespace="http://gexf.net/1.3"),
    "GEXF, mutual": gexf(GEXF_EDGES.replace("/>", ' type="mutual"/>')),
    "GEXF, attribute": gexf(edge_with(2) + '<edge source="3" target="2"/>', '<attribute id="0" title="Weight"/>'),
    "Pajek": '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 2\n2 3 1\n',
    "Pajek, no vertex lines": "% a path\n*Network x\n*vertices 3\n*arcs\n*edges\n1 2 2 c Red\n% more\n2 3 c Blue",
    "Pajek, same labels": '*Vertices 3\n1 "it\'s"\n3 "it\'s"\n*Edges\n1 2 2\n2 3',
    "Pajek, mixed": f"{PAJEK}*Arcs\n2 1 1\n1 2 1\n*Edges\n2 1 1\n3 2",
    "Pajek, lists": f"{PAJEK}*Edgeslist\n2 1 3\n*Arcslist\n1 2\n3",
    "Pajek, matrix": f"{PAJEK}*Matrix\n0 2.0 0\n2 0 1\n0.000 1 0",
    "Pajek, from 0": "*Vertices 3\n0 a\n1 b\n2 c\n*Edges 2\n0 1 2\n1 2",
    "Pajek, project": f"{PAJEK}*Edges\n1 2 2\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2",
}
DISGUISES = (
    str.encode,
    lambda text: f"\n\n{text}".encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.replace("\n", "\r\n").encode("cp1252"),
)


@pytest.mark.parametrize("name", SAME_PATH)
def test_every_spelling_gives_the_same_path(tmp_path, name):
    title = name.partition(",")[0]
    for encode in DISGUISES:
        problem, _ = load(tmp_path, encode(SAME_PATH[name]))
        assert np.array_equal(weights(problem), PATH)
        assert problem.file_format == title
    assert np.array_equal(weights(load(tmp_path, SAME_PATH[name], format=title.lower())[0]), PATH)


def test_labels_are_used_only_if_they_tell_the_vertices_apart(tmp_path):
    for name in ("GML", "GraphML", "GEXF, 1.3", "Pajek, mixed"):
        assert load(tmp_path, SAME_PATH[name].encode("cp1252"))[0].labels == ["é", "b", "c"]
    assert load(tmp_path, SAME_PATH["GML, same labels"])[0].labels == ["1", "2", "3"]


def test_the_matrix_of_a_two_mode_network_joins_the_modes(tmp_path):
    problem, _ = load(tmp_path, "*Vertices 3 1\n*Matrix\n4 5")
    assert weights(problem).tolist() == [[0, 4, 5], [4, 0, 0], [5, 0, 0]]


def test_the_weight_can_be_chosen(tmp_path):
    text = gml("edge [ source 1 target 2 km 2 ] edge [ source 2 target 3 ]")
    for weight, total, notice in (("auto", 2, "--weight 'km'"), ("km", 3, "weight 1 to 1 edges"), (None, 2, "")):
        problem, notices = load(tmp_path, text, weight=weight)
        assert weights(problem).sum() == 2 * total
        assert notice in notices if notice else not notices
    with pytest.raises(sdpbench.InputError, match=r"'miles'.*'km'"):
        load(tmp_path, text, weight="miles")


def test_directions_combine_arcs_and_leave_edges_alone(tmp_path):
    problem, _ = load(tmp_path, f"{PAJEK}*Arcs\n1 2 1\n2 1 3\n*Edges\n1 2 10", directions="mean")
    assert weights(problem)[0, 1] == 12


FAULTY = {
    "no vertices": "graph [\n]\n",
    "ends early": gml(GML_EDGES)[:-1],
    "undefined target": gml("edge [ source 1 target 9 ]"),
    "more than one graph": gml("") + "\n" + gml(""),
    "quotation mark": gml(GML_EDGES, 'comment "5" disk"'),
    "Expected a key": gml("edge [ source 1 target 2 weight 1 000 5 ]"),
    "not valid GML": "graph [ node 1 ]",
    "nested too deeply": "graph [ " + "a [ " * 5000,
    "'1,5', which is not a finite number": graphml(edge("b", "c", "1,5")),
    "'nan', which is not": gml("edge [ source 1 target 2 weight nan ]"),
    "--directions": graphml(edge("b", "c", 1) + edge("c", "b", 2), default="directed"),
    "hyperedges": graphml("<hyperedge/>"),
    "not fetched": graphml('<locator href="other.graphml"/>'),
    "2 graphs": graphml("</graph><graph>"),
    "has no 'target'": graphml('<edge source="b"/>'),
    "line 4: The XML is damaged": graphml("")[:-5],
    "declares entities": '<!DOCTYPE graphml [<!ENTITY a "aaaa">]><graphml>&a;</graphml>',
    "more than 100 deep": "<gexf>" + "<a>" * 5000,
    "100 attributes": graphml("", "".join(f'<key id="{k}"><default>1</default></key>' for k in range(101))),
    r"is \['1', '2'\]": gexf(edge_with(1, 2), '<attribute id="0" title="weight"/>'),
    "line 6: '4' is not one of the 3": f"{PAJEK}*Edges\n1 4",
    "line 6: The second end": f"{PAJEK}*Edges\n1",
    "promises 2 edges": f"{PAJEK}*Edges 2\n1 2",
    "3 × 3 entries": f"{PAJEK}*Matrix\n0 1 0",
    "partition or a vector": "*Vertices 2\n1\n2",
    "second network": f"{PAJEK}*Edges\n1 2\n*Network b\n{PAJEK}",
    "above the limit": "*Vertices 1000000000000\n*Edges",
}


@pytest.mark.parametrize("message", FAULTY)
def test_faulty_files_are_refused(tmp_path, message):
    with pytest.raises(sdpbench.InputError, match=f"input.dat.*{message}"):
        load(tmp_path, FAULTY[message])


UNREADABLE = {
    "xlsx": zipped({"xl/workbook.xml": "<a/>"}),
    "ods": zipped({"mimetype": "", "META-INF/manifest.xml": "<a/>"}),
    "xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "Parquet": b"PAR1\x15\x04",
    "HDF5": b"\x89HDF\r\n\x1a\n",
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file, Platform",
    "pickle": pickle.dumps([1]),
    "RData": gzip.compress(b"RDX3\nX\n\0\0\0\3"),
    "rds": gzip.compress(b"X\n\0\0\0\3"),
    "PDF": "%PDF-1.7\n1 0 obj",
    "7z": b"7z\xbc\xaf\x27\x1c",
    "RAR": b"Rar!\x1a\x07\0",
    "zstd": b"\x28\xb5\x2f\xfd",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 5",
    "HTML": "\n<!DOCTYPE html>\n<html><pre>\ngraph [\n node [ id 1 ] ]\n*Vertices 3\n</pre>",
    "XML other": '<?xml version="1.0"?>\n<graph/>',
    "JSON": '{\n "nodes": [], "links": []}',
    "DOT": '// a note\nstrict graph "g" {\ngraph [ rankdir = LR ]\n1 -- 2\n}',
    "graph6": nx.to_graph6_bytes(nx.petersen_graph(), header=False),
    "sparse6": nx.to_sparse6_bytes(nx.petersen_graph(), header=False),
    "UCINET DL": "DL n=3\nformat = fullmatrix\ndata:\n0 1 1\n1 0 0\n1 0 0\n",
    "LGL file": "# a\nb 2\nc 1\n# b\nc 4\n",
    "an LGL": "# 0\n1 2\n2 1\n# 1\n2 4\n",
    "LEDA": "#header\nLEDA.GRAPH\nstring\nint\n-2",
    "Boeing": "title\n 3 1 1 1\nRUA   3   3   4   0\n(40I2) (40I2) (3E25.16)\n1 2 4 5",
    "TSPLIB": "NAME: a\nTYPE: TSP\nNODE_COORD_SECTION\n1 2 3\n2 4 5",
    "CNF": "c a formula\np cnf 3 1\n1 -2 0",
    "MPS": "NAME a\nROWS\n N obj\nCOLUMNS",
    "LP": "\\ a model\nMaximize\n obj: x + y\nSubject To",
}


@pytest.mark.parametrize("title", UNREADABLE)
def test_known_formats_are_refused_by_name(tmp_path, title):
    with pytest.raises(sdpbench.InputError, match=f"looks like.*{title}.*does not read"):
        load(tmp_path, UNREADABLE[title])


def test_a_suffix_is_evidence_until_a_format_is_named(tmp_path):
    with pytest.raises(sdpbench.InputError, match="LGL"):
        load(tmp_path, "# 0\n1 2\n2 5\n", "star.LGL")
    assert load(tmp_path, "# 0\n1 2\n2 5\n", "star.LGL", format="edges")[0].n == 3


@pytest.mark.parametrize(
    "text",
    [
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2",
        "# edges\n0 1\n# more\n1 2",
        "# graph [ of mine ]\n# *Vertices 3\n0 1\n1 2",
        "graph theory {'weight': 2}\ntheory b {'weight': 1}",
    ],
)
def test_edge_lists_are_not_taken_for_other_formats(tmp_path, text):
    assert load(tmp_path, text)[0].file_format == "edge list"


def test_a_random_graph_reads_back_exactly_from_every_format_and_container(tmp_path):
    rng = np.random.default_rng(0)
    containers = (
        bytes,
        gzip.compress,
        lambda data: zipped({"readme.html": b"<html>", "g/data": data}),
        lambda data: tarred({"README": b"1 2", "data.gz": gzip.compress(data)}, "gz"),
    )
    for seed in range(20):
        n = int(rng.integers(2, 12))
        kind = (nx.Graph, nx.MultiGraph, nx.DiGraph)[seed % 3]
        graph = nx.empty_graph([f"v {k} é&" for k in range(n)], kind)
        for i, j in np.sort(rng.integers(n, size=(2 * n, 2))):
            graph.add_edge(
                f"v {i} é&", f"v {j} é&", weight=float(rng.integers(-9, 9) * 2.0 ** rng.integers(-20, 20))
            )
        upper = np.triu(nx.to_numpy_array(graph), 1)
        expected = upper + upper.T
        files = [
            npy(expected),
            mat({"x": expected}),
            mat({"Problem": {"A": sp.csc_array(expected)}}, do_compression=True),
        ]
        for generate in (nx.generate_gml, nx.generate_graphml, nx.generate_gexf, nx.generate_pajek):
            text = rng.choice(["\n", "\r\n", "\n\n"]).join(generate(graph))
            files.append(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        for data in files:
            problem, _ = load(tmp_path, containers[rng.integers(len(containers))](data))
            assert np.array_equal(weights(problem), expected), (seed, problem.file_format)
