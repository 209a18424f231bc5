"""Graph files written without the product's help. A graph is n, and pairs of numbers from 1."""

import bz2
import gzip
import io
import itertools
import lzma
import struct
import tarfile
import zipfile
from functools import partial

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse


def random_graph(rng, most=25):
    """Without isolated vertices, which some formats cannot hold.

    It has over n + 1 edges, so that its first edge is never a true line of sizes, `n m`.
    """
    n = rng.randint(5, most)
    density = rng.choice([0.05, 0.2, 0.6])
    edges = {pair for pair in itertools.combinations(range(1, n + 1), 2) if rng.random() < density}
    edges |= {(rng.randint(1, v - 1), v) for v in range(2, n + 1)}
    while len(edges) < n + 2:
        edges.add(tuple(sorted(rng.sample(range(1, n + 1), 2))))
    pairs = [pair[:: rng.choice([1, -1])] for pair in sorted(edges)]
    rng.shuffle(pairs)
    return n, pairs


def edge_set(graph):
    labels = graph.labels_of(range(graph.n))
    offsets, neighbors = graph.graph
    rows = [neighbors[offsets[v] : offsets[v + 1]].tolist() for v in range(graph.n)]
    assert all(row == sorted(set(row)) and v not in row for v, row in enumerate(rows))
    assert all(v in rows[w] for v, row in enumerate(rows) for w in row)
    return {frozenset((labels[v], labels[w])) for v, row in enumerate(rows) for w in row}


def as_edge_set(pairs):
    return {frozenset(map(str, pair)) for pair in pairs}


def neighbours(n, pairs):
    return [sorted(u + v - w for u, v in pairs if w in (u, v)) for w in range(1, n + 1)]


def matrix(n, pairs):
    return np.array([[v in row for v in range(1, n + 1)] for row in neighbours(n, pairs)], int)


def lines(head, row, n, pairs):
    return head.format(n=n, m=len(pairs)) + "".join(row.format(u, v) + "\n" for u, v in pairs)


def metis(fmt, ncon, n, pairs):
    sizes, vertex_weights, edge_weights = map(int, fmt.zfill(3))
    leading = ["3"] * (sizes + vertex_weights * (ncon or 1))
    rows = (
        leading + [f"{v} 2" if edge_weights else f"{v}" for v in row]
        for row in neighbours(n, pairs)
    )
    head = f"% made up\n{n} {len(pairs)} {fmt} {ncon or ''}\n"
    return head + "".join(" ".join(row) + "\n" for row in rows)


def dimacs_binary(n, pairs):
    preamble = f"c made up\np edge {n} {len(pairs)}\n".encode()
    rows = (np.packbits(row[: v + 1]).tobytes() for v, row in enumerate(matrix(n, pairs)))
    return b"%d\n" % len(preamble) + preamble + b"".join(rows)


def kpex_bin(n, pairs):
    """Vertex 0 stays isolated, so that the labels are those of the other formats."""
    rows = [[], *neighbours(n, pairs)]
    words = [4, n + 1, 2 * len(pairs), *map(len, rows), *itertools.chain(*rows)]
    return struct.pack(f"<{len(words)}I", *words)


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def by_networkx(write, n, pairs):
    return written(partial(write, nx.Graph((str(u), str(v)) for u, v in pairs)))


def by_mmwrite(convert, n, pairs):
    return written(lambda file: scipy.io.mmwrite(file, convert(matrix(n, pairs))))


def mat(variables, n, pairs):
    adjacency = scipy.sparse.csc_array(matrix(n, pairs).astype(float))
    return written(lambda file: scipy.io.savemat(file, variables(adjacency)))


def parquet(convert, n, pairs):
    tails, heads = ([convert(end) for end in ends] for ends in zip(*pairs, strict=True))
    table = pa.table({"weight": [0.5] * len(pairs), "Source": tails, "Target": heads})
    return written(partial(pq.write_table, table))


def labelled_matrix(n, pairs):
    rows = [["", *range(1, n + 1)], *([v, *row] for v, row in enumerate(matrix(n, pairs), 1))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


BANNER = "MatrixMarket matrix coordinate pattern symmetric\n"
COUNTED = {
    "mtx": partial(lines, "%%" + BANNER + "% made up\n{n} {n} {m}\n", "{} {}"),
    "mtx one percent": partial(lines, "%" + BANNER + "{n} {n} {m}\n", "{} {} "),
    "mtx hashes": partial(lines, "##" + BANNER + "# made up\n{n} {n} {m}\n", "{}\t{}"),
    "mtx commented size": partial(lines, "%%" + BANNER + "% {n} {n} {m}\n", "{} {}"),
    "mtx weighted": partial(by_mmwrite, scipy.sparse.coo_array),
    "mtx array": partial(by_mmwrite, np.asarray),
    "stated sizes": partial(lines, "n={n} m={m} OPT=[1, 2]\n", "{} {}"),
    "dimacs": partial(lines, "c made up\np edge {n} {m}\nn 1 5\n", "e {} {}"),
    "dimacs arcs": partial(lines, "p sp {n} {m}\n", "a {} {} 7"),
    "snap": partial(lines, "# Nodes: {n} Edges: {m}\n# FromNodeId\tToNodeId\n", "{}\t{}"),
    **{
        f"metis {fmt}": partial(metis, fmt, None)
        for fmt in ("", "0", "1", "10", "011", "100", "101")
    },
    **{f"metis {fmt} ncon": partial(metis, fmt, 3) for fmt in ("10", "11", "110", "111")},
    "gml": partial(by_networkx, nx.write_gml),
    "graphml": partial(by_networkx, nx.write_graphml),
    "labelled matrix": labelled_matrix,
}
TEXT = COUNTED | {
    "mtx no size": partial(lines, "%%" + BANNER, "{} {}"),
    "mtx no banner": partial(lines, "{n} {n} {m}\n", "{} {}"),
    "plain": partial(lines, "", "{} {}"),
    "n m": partial(lines, "{n} {m}\n", "{} {}"),
    "n m weighted": partial(lines, "{n} {m}\n", "{} {} 0.5"),
    "from to": partial(lines, "from to\n", "{} {}"),
    "networkx": partial(lines, "", "{} {} {{'weight': 2, 'colour': 'red'}}"),
    "csv": partial(lines, "", "{},{}"),
    "csv quoted": partial(lines, '"SOURCE","TARGET","note"\n', '"{}","{}","a, b"'),
    "csv notes": partial(lines, "source,target,note\n", '{},{},"two\n9,8 lines"'),
    "csv titled": partial(lines, "Friends, 2020;;\n;;\nFrom;To;Weight\n", "{};{};0,5\n;;"),
    "csv indexed": partial(lines, ",a,b\n", "99,{},{}"),
    "tsv reordered": partial(lines, "target\tkind\tsource\n", "{}\tan edge\t{}"),
    "pajek": partial(by_networkx, nx.write_pajek),
    "pajek bare": partial(lines, "*Vertices {n}\n*Arcs\n*Edges\n", "{} {}"),
    "adjlist": partial(by_networkx, nx.write_adjlist),
    "matrix": lambda n, pairs: written(lambda file: np.savetxt(file, matrix(n, pairs))),
}
PACKED = {
    "dimacs binary": dimacs_binary,
    "bin": kpex_bin,
    "parquet": partial(parquet, int),
    "parquet text": partial(parquet, str),
}
MATLAB = {
    "facebook100": partial(mat, lambda A: {"A": A, "local_info": np.ones((A.shape[0], 7))}),
    "suitesparse": partial(mat, lambda A: {"Problem": {"name": "made up", "A": A}}),
}


def content(writer, n, pairs):
    result = writer(n, pairs)
    return result.encode() if isinstance(result, str) else result


def zipped(members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)

    return written(write)


def tarred(members):
    def write(file):
        with tarfile.open(fileobj=file, mode="w") as archive:
            for name, data in members.items():
                member = tarfile.TarInfo(name)
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))

    return written(write)


CONTAINERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "zip": lambda data: zipped({"readme.html": b"<html>", "__MACOSX/._x": b"\0", "d/x": data}),
    "tar": lambda data: tarred({"README": b"a b", "x": data}),
    "tar.gz": lambda data: gzip.compress(tarred({"x": data})),
    "gz in zip in gz": lambda data: gzip.compress(zipped({"x.gz": gzip.compress(data)})),
}
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "blank lines around": lambda text: f"\n\n{text}\n \n".encode(),
}
