"""One network as analysts' tools export it. It is read rightly, or the way to do so is named."""

import re

import networkx as nx
import pandas as pd
import pytest

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from tests.graphs.writers import as_edge_set, edge_set

NAMES = ["Ann", "Ben", "Cat", "Dov", "Eva", "Fay", "Gil", "Hui", "Ida"]
PAIRS = [(0, 1), (0, 2), (0, 3), (0, 8), (1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (2, 7)]
PAIRS += [(3, 4), (3, 6), (4, 5), (5, 6), (5, 7), (6, 7), (6, 8), (7, 8)]
KINDS = {"names": NAMES, "numbers": [str(3 + 2 * v) for v in range(9)]}


@pytest.fixture(params=KINDS)
def network(request):
    return nx.Graph((KINDS[request.param][u], KINDS[request.param][v]) for u, v in PAIRS)


def table(header, row, end=""):
    def write(network):
        lines = (
            row.format(u=u, v=v, i=i + 1, t=20 * i, later=20 * i + 20 * (1 + i % 2), k=i % 2)
            for i, (u, v) in enumerate(network.edges)
        )
        return "\n".join(filter(None, [header, *lines, end.format(*network)])) + "\n"

    return write


def lists(header, row, mark):
    def write(network):
        later = nx.to_dict_of_lists(nx.DiGraph(list(network.edges)))
        lines = (row.format(u, mark.join(others)) for u, others in later.items() if others)
        return "\n".join(filter(None, [header, *lines])) + "\n"

    return write


def matrix(change=lambda frame: frame, above="", **how):
    return lambda network: above + change(nx.to_pandas_adjacency(network, dtype=int)).to_csv(**how)


def with_diagonal(cell):
    return lambda frame: frame.astype(object).apply(lambda c: c.mask(c.index == c.name, cell))


READ = {
    "an id under a hash": table("#Id\tInteractor A\tInteractor B", "10{i}\t{u}\t{v}"),
    "dates above names": table("opened,who,whom", "2020-01-1{k},{u},{v}"),
    "a code fence": table("```csv\nfrom,to", "{u},{v}", "```"),
    "stars on the diagonal": matrix(with_diagonal("*")),
    "SIF": lists("", "{}\tpp\t{}", "\t"),
    "a title": matrix(above="Table 1. Ties, by person\n\n"),
    "a sep line": matrix(above="sep=;\n", sep=";"),
    "rows in another order": matrix(lambda frame: frame[::-1]),
    "totals": matrix(lambda frame: frame.assign(Total=frame.sum(axis=1))),
    "dashes": matrix(lambda frame: frame.replace(0, "-")),
    "NA on the diagonal": matrix(with_diagonal("NA")),
    "sevens on the diagonal": matrix(with_diagonal(7)),
}
# With the option that a refusal has to offer.
SETTLED = {
    "provenance called source": (
        table("gene1,gene2,source,target", "{u},{v},db{k},{k}"),
        "--columns gene1,gene2",
    ),
    "times first": (
        table("start,end,person1,person2", "{t},{later},{u},{v}"),
        "--columns person1,person2",
    ),
    "a total": (table("from,to,n", "{u},{v},2", "Total,,36"), "--missing Total"),
    **{
        f"{na} for an end": (table("from,to", "{u},{v}", f"{{0}},{na}"), f"--missing {na}")
        for na in ("NA", ".")
    },
    "a database called Source": (table("TF,Target,Source", "{u},{v},db{k}"), "--columns TF,Target"),
    "times of no known pair": (table("start,end,i,j", "{t},{later},{u},{v}"), "--columns i,j"),
    "times last": (table("i,j,start,end", "{u},{v},{t},{later}"), "--columns i,j"),
    "a round first": (table("round,won,lost", "{i},{u},{v}"), "--columns won,lost"),
    "contacts in time": (table("", "{t}\t{u}\t{v}"), "--columns 2,3"),
    "neighbours": (lists("", "{};{}", ";"), "--input-format adjlist"),
    "arrows": (lists("", "{} -> {}", ", "), "--input-format adjlist"),
    "a survey": (lists("Id,Pal 1,Pal 2,Pal 3,Pal 4", "{},{}", ","), "--input-format adjlist"),
    **{
        f"{mark!r} in a cell": (lists("source,target", '{},"{}"', mark), "--input-format adjlist")
        for mark in ("|", "; ", ", ", " & ", " and ", "+")
    },
    "braces": (lists("node,neighbors", '{},"{{{}}}"', ","), "--input-format adjlist"),
}
REFUSED = {
    "Cytoscape": (table("shared name,interaction", "{u} (binds) {v},binds"), "Cytoscape"),
    "both ends in a cell": (table("pair,n", "{u}--{v},{i}"), "no two columns"),
    "two tables": (
        table("from,to", "{u},{v}", "\nid,team\n{0},red"),
        "line 21: .*(second table|remark)",
    ),
    "labels last": (matrix(lambda frame: frame.reset_index().iloc[:, ::-1], index=False), "matrix"),
    "nodes": (lambda network: "name,team\n" + "".join(f"{v},red\n" for v in network), "of nodes"),
    "by columns": (lambda network: nx.to_pandas_edgelist(network).T.to_csv(), "--columns|matrix"),
    "an error first": (table("#REF!,5", "{u},{v}"), "#REF!"),
}


@pytest.mark.parametrize("export", READ)
def test_the_content_settles_it(export, network, read_bytes):
    assert edge_set(read_bytes(READ[export](network))) == as_edge_set(network.edges)


@pytest.mark.parametrize("export", SETTLED)
def test_the_option_that_is_offered_settles_it(export, network, read_bytes):
    write, option = SETTLED[export]
    name, value = option.split()
    settled = read_bytes(write(network), **{name[2:].replace("-", "_"): value})
    assert edge_set(settled) == as_edge_set(network.edges)
    try:
        graph = read_bytes(write(network))
    except InputError as error:
        assert option in str(error)
    else:
        assert graph.sha256 == settled.sha256


@pytest.mark.parametrize("export", REFUSED)
def test_what_cannot_be_read_is_named(export, network, read_bytes):
    write, reason = REFUSED[export]
    with pytest.raises(InputError, match=f"/g: .*{reason}"):
        read_bytes(write(network))


def test_a_survey_with_other_questions(network, read_bytes):
    text = lists("When,Who,Team,Pals", '2021-03-04,{},red,"{}"', ", ")(network)
    graph = read_bytes(text, input_format="adjlist", columns="Who,Pals")
    assert edge_set(graph) == as_edge_set(network.edges)


def test_a_matrix_below_its_sizes(network, read_bytes):
    graph = read_bytes(matrix(above="9 9\n", sep=" ", header=False, index=False)(network))
    assert (graph.format, graph.n, graph.m) == ("matrix", 9, len(PAIRS))


@pytest.mark.parametrize(
    "held",
    [
        lambda frame: frame.set_index("a").rename_axis(None),
        lambda frame: frame.set_index("a").rename_axis(None).set_axis(["other", "w"], axis=1),
        lambda frame: frame.reset_index(),
        lambda frame: frame.groupby(["a", "b"]).agg({"weight": ["sum", "mean"]}),
        lambda frame: frame.groupby(["a", "b"]).size().unstack(fill_value=0),
    ],
)
def test_data_frames(held):
    frame = pd.DataFrame([(u, v, 2) for u, v in PAIRS], columns=["a", "b", "weight"])
    assert edge_set(read_graph(held(frame))) == set(map(frozenset, PAIRS))


@pytest.mark.parametrize("index", [None, [0, 1, 2] * 6])
@pytest.mark.parametrize("names", ["vw", "mn"])
def test_an_end_that_is_named_like_a_weight(names, index):
    graph = read_graph(pd.DataFrame(PAIRS, columns=list(names), index=index))
    assert edge_set(graph) == set(map(frozenset, PAIRS))


def test_full_names_with_only_blanks_between_them(read_bytes):
    network = nx.Graph((f"{NAMES[u]} Lee", f"{NAMES[v]} Lee") for u, v in PAIRS)
    text = lists("person,friends", "{},{}", " ")(network)
    for options in ({}, {"input_format": "adjlist"}):
        with pytest.raises(InputError, match="several vertices"):
            read_bytes(text, **options)
    mended = read_bytes(lists("person,friends", "{},{}", ";")(network), input_format="adjlist")
    assert edge_set(mended) == as_edge_set(network.edges)


def test_numbers_in_one_column_and_their_spellings_in_the_other():
    frame = pd.DataFrame(PAIRS, columns=["a", "b"]).astype({"b": str})
    assert edge_set(read_graph(frame)) == set(map(frozenset, PAIRS))


def test_long_names_that_share_words_are_single_labels(read_bytes):
    text = "source,target\nNew York,New York Stock Exchange\nNew York,Bank of New York\n"
    graph = read_bytes(text)
    assert (graph.n, graph.notes) == (3, ())


@pytest.mark.parametrize("orient", ["list", "dict"])
def test_columns_in_a_mapping_are_no_neighbours(orient):
    with pytest.raises(InputError, match="like a table"):
        read_graph(pd.DataFrame(PAIRS, columns=["a", "b"]).to_dict(orient))


def test_the_rows_of_a_filtered_frame_do_not_start_at_their_numbers():
    frame = pd.DataFrame(PAIRS, index=range(5, 5 + 2 * len(PAIRS), 2))
    with pytest.raises(InputError, match="--columns 2,3"):
        read_graph(frame.itertuples(name=None))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1 Ann\n2 Ben\n3 Cat\n#\n1 2\n2 3\n", "TGF"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n", "GDF"),
        ("DL\nN=3\nFORMAT=EDGELIST1\nDATA:\n1 2\n2 3\n", "UCINET DL"),
        ("*node data\nID\na\n*tie data\nfrom to\na b\n", "VNA"),
    ],
)
def test_other_formats_are_refused_by_name(text, name, read_bytes):
    with pytest.raises(InputError, match=f"looks like .*{re.escape(name)}"):
        read_bytes(text)
