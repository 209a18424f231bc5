"""Random graphs, written in every format and spelling, come back as they were."""

import csv
import io
import itertools
import random
from functools import partial

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph, text
from scp_ray.graphs.read.options import ReadOptions
from tests.graphs import writers
from tests.graphs.writers import as_edge_set, content, edge_set, random_graph

STREAMED = writers.TEXT | writers.PACKED


@pytest.mark.parametrize("name", STREAMED | writers.MATLAB)
def test_every_format(name, read_bytes):
    rng = random.Random(name)
    for _ in range(15 if name in STREAMED else 1):
        n, pairs = random_graph(rng)
        graph = read_bytes(content((STREAMED | writers.MATLAB)[name], n, pairs))
        assert edge_set(graph) == as_edge_set(pairs)


@pytest.mark.parametrize("container", writers.CONTAINERS)
def test_every_container(container, read_bytes):
    rng = random.Random(container)
    for name, writer in STREAMED.items():
        n, pairs = random_graph(rng)
        packed = writers.CONTAINERS[container](content(writer, n, pairs))
        assert edge_set(read_bytes(packed, "lies.csv")) == as_edge_set(pairs), name


@pytest.mark.parametrize("spelling", writers.SAVED_AS)
def test_every_way_of_saving_text(spelling, read_bytes, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 37)  # so that lines and characters get cut
    rng = random.Random(spelling)
    for name, writer in writers.TEXT.items():
        n, pairs = random_graph(rng)
        saved = writers.SAVED_AS[spelling](content(writer, n, pairs).decode())
        assert edge_set(read_bytes(saved)) == as_edge_set(pairs), name


ORDINARY = {
    "large": lambda v: v * 10**16 + 7,
    "huge": lambda v: v * 10**30,
    "past 32 bits": lambda v: v + 2**31,
    "gaps": lambda v: 3 * v,
    "negative": lambda v: -v,
    "padded": lambda v: f"{v:03}",
    "numbered": lambda v: f"node{v}",
    "punctuated": lambda v: f'Zoë "{v}", 李; <b>',
    "letters": lambda v: "cpeabdfghijklmnoqrstuvwxyz"[v - 1],
}
AWKWARD = [
    *("#go", "# of ties", "% body fat", "%", "//a", "#1", "```", "sep=", "c", "p", "e"),
    *("Total", "sum", "total", "All", "NA", "null", "-", "None", "#N/A"),
    *("1", "2", "3", "007", "2.5", "-4", "0x1F", "2020-01-31"),
    *("source", "target", "from", "to", "weight", "id", "V1", "V2", "ann", "bo"),
]


def as_text(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return io.BytesIO(text.getvalue().encode())


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in itertools.chain(*book.active):
        cell.data_type = "s"  # or openpyxl would write #N/A as an error
    return io.BytesIO(writers.written(book.save))


def as_frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


CARRIERS = {
    "csv": as_text,
    "tsv": partial(as_text, delimiter="\t"),
    "quoted": partial(as_text, delimiter=";", quoting=csv.QUOTE_ALL),
    "workbook": as_workbook,
    "parquet": lambda rows: io.BytesIO(as_frame(rows).to_parquet()),
    "pandas": as_frame,
    "arrow": lambda rows: pa.table(as_frame(rows)),
}


def settled(make, truth):
    """The graph, given those of the true options that refusals ask for; and those options."""
    given = {}
    while True:
        try:
            return read_graph(make(), ReadOptions(**given)), given
        except InputError as error:
            asked = [key for key in truth if key not in given and f"--{key}" in str(error)]
            assert asked, error
            given[asked[0]] = truth[asked[0]]


def table_of(rng, label, width):
    pairs = [(str(label(u)), str(label(v))) for u, v in random_graph(rng, 14)[1]]
    return pairs, [[u, v, str(rng.randint(1, 9) / 2)][:width] for u, v in pairs]


def assert_same(graph, pairs):
    labels = graph.labels_of(range(graph.n))
    assert (set(labels), edge_set(graph)) == ({*sum(pairs, ())}, as_edge_set(pairs))
    assert graph.indices_of(labels) == list(range(graph.n))


@pytest.mark.parametrize("label", ORDINARY)
def test_an_ordinary_table_needs_no_option_and_no_warning(label):
    rng = random.Random(label)
    for carrier, width in itertools.product(CARRIERS.values(), (2, 3)):
        pairs, rows = table_of(rng, ORDINARY[label], width)
        graph = read_graph(carrier([["source", "target", "weight"][:width], *rows]))
        assert_same(graph, pairs)
        assert graph.notes == ()


@pytest.mark.parametrize("seed", range(30))
def test_a_table_is_the_same_from_each_carrier_and_in_any_order(seed):
    rng = random.Random(seed)
    width = rng.choice([2, 3])
    pairs, rows = table_of(rng, rng.sample(AWKWARD, 15).__getitem__, width)
    outcomes = []
    for carrier in CARRIERS.values():
        rng.shuffle(rows)
        make = partial(carrier, [["source", "target", "weight"][:width], *rows])
        graph, given = settled(make, {"missing": (), "columns": "1,2"})
        assert_same(graph, pairs)
        outcomes.append((graph.sha256, given))
    assert outcomes == outcomes[:1] * len(CARRIERS)


@pytest.mark.parametrize("label", [*ORDINARY, "awkward"])
def test_a_table_without_a_header(label):
    rng = random.Random(label)
    for carrier in ["csv", "tsv", "quoted"] * 20:
        spell = ORDINARY.get(label) or rng.sample(AWKWARD, 15).__getitem__
        pairs, rows = table_of(rng, spell, rng.choice([2, 3]))
        truth = {"header": False, "missing": (), "columns": "1,2"}
        assert_same(settled(partial(CARRIERS[carrier], rows), truth)[0], pairs)


def damaged(rng, data):
    at = rng.randrange(len(data))
    return rng.choice(
        [
            data[:at],
            data[:at] + data[at + rng.randint(1, 20) :],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + rng.choice([b"\n", b" ", b'"', b",", b"-", b"9" * 25, b"#"]) + data[at:],
            data[:at] + data[at // 2 :],
        ]
    )


@pytest.mark.parametrize("name", [*STREAMED, *writers.CONTAINERS, "suitesparse"])
def test_a_damaged_copy_is_a_graph_or_a_refusal(name, read_bytes):
    rng = random.Random(name)
    writer = (STREAMED | writers.MATLAB).get(name, writers.TEXT["mtx"])
    whole = writers.CONTAINERS.get(name, bytes)(content(writer, *random_graph(rng, 9)))
    for _ in range(4 if name in writers.MATLAB else 80):
        try:
            graph = read_bytes(damaged(rng, whole), "damaged")
        except InputError as error:
            assert "damaged: " in str(error)
        else:
            assert len(edge_set(graph)) == graph.m


@pytest.mark.parametrize("name", [*writers.COUNTED, *writers.PACKED])
def test_a_file_shorter_than_it_declares_is_refused(name, read_bytes):
    rng = random.Random(name)
    pairs = [(u, v) for v in range(1, 14) for u in range(1, v) if v == u + 1 or rng.random() < 0.6]
    whole = content(STREAMED[name], 13, pairs)
    cut = whole[:-5] if name in writers.PACKED else b"".join(whole.splitlines(True)[:-3])
    with pytest.raises(
        InputError, match=r"short\.x: " + ("" if name in writers.PACKED else r"line \d")
    ):
        read_bytes(cut, "short.x")


@pytest.mark.parametrize("count", [5, 9])  # edges, or entries
def test_metis_format_100_may_be_a_multigraph(count, read_bytes):
    graph = read_bytes(f"4 {count} 100\n2 2 1\n1 1 3\n2 4\n3\n")
    assert edge_set(graph) == as_edge_set([(1, 2), (2, 3), (3, 4)])
    assert (graph.dropped.loops, graph.dropped.repeats) == (1, 1)
