"""What networkx, igraph, pandas, scipy and numpy write is read rightly, or refused by name."""

import random
import re

import pytest

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import ReadOptions
from tests.graphs import libraries
from tests.graphs.libraries import LABELS, WEIGHTS, random_network
from tests.graphs.writers import as_edge_set, edge_set

WAYS = libraries.LABELLED | libraries.NUMBERED | libraries.OBJECTS
# The only ways that may be refused, and what the refusal has to say.
REFUSED = {
    "multiline": "multiline",
    "graph6|sparse6": "graph6 or sparse6",
    "igraph (lgl|dot|leda|pickle)": "LGL|DOT|LEDA|pickle",
    "dict json|json (columns|index|split|table|lines)": "JSON",
    "bare adjlist": "adjlist|--columns",
    "pandas (crosstab (?!margins)|adjacency no header)": "matrix",
    "pivot blanks": "differ in length|more cells",
    "unnamed no index": "--header",
    "no header|bare itertuples": "--columns",
}


def allowed_refusal(way, labels):
    if labels == "blanks" and re.search("(edgelist|adjlist) ' '|text$", way):
        return "blanks|--columns"
    return next((said for ways, said in REFUSED.items() if re.search(ways, way)), None)


@pytest.mark.parametrize("way", WAYS)
def test_no_way_of_writing_a_graph_is_misread(way, tmp_path):
    rng = random.Random(way)
    for labels in ("from 0", "from 1") if way in libraries.NUMBERED else LABELS:
        if labels == "blanks" and way in ("igraph ncol", "igraph lgl"):
            continue  # igraph will not write them
        network = random_network(rng, labels, rng.choice(list(WEIGHTS)))
        path = tmp_path / labels
        held = WAYS[way](network, path)
        try:
            graph = read_graph(path if path.exists() else held)
        except InputError as error:
            reason = str(error).removeprefix(str(path))
            assert re.search(allowed_refusal(way, labels) or "$^", reason), labels
            continue
        if way == "pandas unnamed no index" and labels in ("from 0", "from 1"):
            # Byte for byte, this is also a list of edges that starts with the edge 0,1.
            graph = read_graph(path, ReadOptions(header=True))
        names = graph.labels_of(range(graph.n)) if way in libraries.NUMBERED else list(network)
        named = dict(zip(network, names, strict=True))
        expected = as_edge_set((named[u], named[v]) for u, v in network.edges)
        assert (graph.n, as_edge_set(edge_set(graph))) == (len(network), expected), labels
