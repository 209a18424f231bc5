"""Input past the limits is refused before it costs time or memory."""

import gzip
import struct
import subprocess
import sys

import pytest

from scp_ray.benchmarks.catalogue import benchmark_entries
from scp_ray.errors import InputError
from scp_ray.graphs.read import limits, read_graph
from tests.graphs.writers import tarred, zipped


def test_the_limits_are_above_every_benchmark_graph():
    for entry in benchmark_entries(["all"]):
        assert entry.n < limits.MAX_VERTICES
        assert 2 * entry.m < min(limits.MAX_EDGES, limits.MAX_BYTES // 20)


@pytest.mark.parametrize(
    "content",
    [
        "p edge 2000000000 1\ne 1 2\n",
        "p edge 3 99999999999999999999\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2000000000 2000000000 1\n2 1\n",
        "2000000000 1\n1 2\n",
        "2000000000 1\n2\n1\n",
        "*Vertices 2000000000\n*Edges\n",
        "20\np edge 2000000000 0\n",
        struct.pack("<3I", 4, 2_000_000_000, 0),
    ],
)
def test_a_small_file_that_declares_too_much(content, read_bytes):
    with pytest.raises(InputError, match="more than the limit"):
        read_bytes(content)


@pytest.mark.parametrize("unit", [b"1 2\n", b"\n", b"7", b"\0"])
def test_an_archive_that_expands_without_end(unit, read_bytes):
    bomb = gzip.compress(unit * (1 << 22)) * 2000  # 8 to 32 GB
    with pytest.raises(InputError, match=r"expands more|no data in|binary"):
        read_bytes(bomb)


def test_archives_nested_too_deep(read_bytes):
    content = b"1 2\n"
    for _ in range(limits.MAX_NESTING + 1):
        content = zipped({"again.zip": content})
    with pytest.raises(InputError, match="nested"):
        read_bytes(content)


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_LINE_BYTES", 1000), ("MAX_BYTES", 1000), ("MAX_EDGES", 2)]
)
def test_each_limit_holds(limit, value, read_bytes, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="the limit"):
        read_bytes("1 2\n2 3\n3 4 " + "5" * 600_000 + "\n")


def test_a_complement_past_its_limit(read_bytes):
    with pytest.raises(InputError, match=r"complement has at least .* limit"):
        read_bytes("p edge 90000000 1\ne 1 2\n", complement=True)


def test_a_small_file_needs_no_heavy_library(tmp_path):
    texts = "from,to\na,b\n", ",a,b\na,0,1\nb,1,0\n", "p edge 2 1\ne 1 2\n", "3 2\n2\n1 3\n2\n"
    program = (
        "import io, sys; from scp_ray.graphs.read import read_graph\n"
        f"assert all(read_graph(io.StringIO(text)).m for text in {texts!r})\n"
        "print({'numba', 'pandas', 'pyarrow', 'scipy', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_xml_entities_are_not_expanded(read_bytes):
    with pytest.raises(InputError, match="entities"):
        read_bytes('<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>')


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_no_member_is_written_anywhere(pack, read_bytes, tmp_path):
    assert read_bytes(pack({f"{tmp_path}/d/../escaped.txt": b"1 2\n"})).m == 1
    assert [path.name for path in tmp_path.iterdir()] == ["g"]


def test_an_archive_of_several_graphs(read_bytes):
    archive = zipped({"a.txt": b"1 2\n", "b.txt": b"1 2\n2 3\n"})
    assert read_bytes(archive, "b.zip").m == 2
    with pytest.raises(InputError, match=r"several .*a\.txt, b\.txt"):
        read_bytes(archive)


def test_a_nul_in_a_path():
    with pytest.raises(InputError, match="NUL"):
        read_graph("a\0b.csv")


@pytest.mark.parametrize("unit", ["1", "a b ", "1,", '"x",'])
def test_a_line_of_20_megabytes_is_refused(unit, read_bytes):
    with pytest.raises(InputError, match="line 1: a row of a table is limited"):
        read_bytes(unit * (20_000_000 // len(unit)) + "\n")


SHORT_OF_MEMORY = """
import resource, sys, psutil
from scp_ray import InputError, read_graph
read_graph(sys.argv[1])
limit = psutil.Process().memory_info().vms + (300 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    read_graph(sys.argv[2])
except InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
def test_more_declared_vertices_than_there_is_memory_for(tmp_path):
    paths = [tmp_path / str(n) for n in (2, limits.MAX_VERTICES)]
    for path in paths:
        path.write_text(f"p edge {path.name} 1\ne 1 2\n")
    said = subprocess.check_output([sys.executable, "-c", SHORT_OF_MEMORY, *paths], text=True)
    assert said == f"{paths[1]}: there is not enough memory to read it\n"
