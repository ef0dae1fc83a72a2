import io
import logging

import pytest

from duewise import InputError
from duewise.diffusion import read_graph, read_thresholds

GML = """graph [ directed 1
  node [ id 0 label "Köln" ] node [ id 1 label "None" ] node [ id 2 label "None" ]
  edge [ source 0 target 1 ] edge [ source 0 target 1 ] edge [ source 2 target 1 ] edge [ source 2 target 2 ] ]"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<graph edgedefault="undirected"><node id="0"/><node id="1"/><node id="2"/>
<edge source="0" target="1"/><edge source="1" target="0"/><edge source="1" target="2"/></graph></graphml>"""


@pytest.mark.parametrize(
    "text",
    [
        GML,
        GRAPHML,
        "# comment\n0 1\n1\t0\n\n1 2 {'weight': 3}\n2 2\n",
        "0,1,5\r\n1,2,7\r\n",
        "source target\n0 1\n1 2 # last\n",
        "My network\nweight;Target;Source\n9;1;0\n9;2;1\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n0 1\n1 2\n",
    ],
)
def test_published_forms_give_one_simple_graph(text):
    graph = read_graph(io.StringIO(text))
    assert (sorted(graph), sorted(map(sorted, graph.edges))) == (["0", "1", "2"], [["0", "1"], ["1", "2"]])


def test_dropping_direction_is_said(caplog):
    with caplog.at_level(logging.INFO, "duewise"):
        read_graph(io.StringIO(GML))
    assert "direction" in caplog.text


def test_thresholds_by_id_or_label():
    graph = read_graph(io.StringIO(GML))
    assert read_thresholds(io.StringIO("Threshold;ID\n2,0;0\n50 %;1\n3E+00;2"), graph) == {"0": 2, "1": "50%", "2": 3}
    assert read_thresholds(io.StringIO("id,threshold\nKo\u0308ln,2"), graph) == {"0": 2}
    with pytest.raises(InputError, match=r'row 2, "id": no vertex is called "9"(.|\n)*row 3, "threshold"'):
        read_thresholds(io.StringIO("id,threshold\n9,2\n1,0.5"), graph)


@pytest.mark.parametrize("text", ["", "<graphml", "graph [ node [", "a,b\n,c"])
def test_broken_graphs_are_refused(text):
    with pytest.raises(InputError):
        read_graph(io.StringIO(text))


def test_graphml_needs_no_namespace():
    text = '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>'
    assert list(read_graph(io.StringIO(text)).edges) == [("a", "b")]
