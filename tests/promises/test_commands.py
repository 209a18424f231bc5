"""A user's shell scripts, with every command and flag that the docs have shown."""

import json
import re

import networkx as nx
import pytest

READING = """--input-format --header --no-header --columns --min-weight --weight-column
    --label-from --sheet --two-mode --one-mode --missing"""
FINDING = "--data-dir --offline --no-offline --mirror"
RUNNING = """--address --jobs -j --node-wait --dry-run --timeout --memory-limit --split --no-split
    --certify --no-certify --certificate-limit"""
SELECTING = "--benchmark --only --s -s --solver"
FLAGS = {
    "solve": f"{READING} --s -s --solver --timeout --containing --top --output -o --draw --json "
    "--problem --all --limit --threads --checkpoint --certificate --certificate-limit --membership",
    "check": f"{READING} --certificate-limit --json",
    "info": f"{READING} --json",
    "sweep": f"{READING} {FINDING} {RUNNING} {SELECTING} --graphs --out --problem --seeds --shard "
    "--heuristic-only --no-heuristic-only --rerun --no-rerun --config",
    "resume": f"{FINDING} {RUNNING}",
    "status": "--json",
    "merge": "--out",
    "summarize": f"{SELECTING} --table --format --published --margin",
    "report": f"{SELECTING} --output -o --compare",
    "verify": "--data-dir",
    "fetch": f"{FINDING} --benchmark --only --config --dry-run",
    "log": "",
    "template": "",
}
TABLE_FIELDS = {
    "solved": "benchmark s solver solved attempted total feasible timeout memout error missing "
    "to_do published published_total",
    "instances": "benchmark graph s solver status n m initial_size reduced_n reduced_m size "
    "upper_bound nodes solve_seconds",
    "compare": "solver baseline benchmark compared solved baseline_solved seconds baseline_seconds "
    "geometric_mean_ratio total_ratio slower sizes_differ",
    "lower-bounds": "solver baseline benchmark s compared num_inc lb_inc num_dec",
    "par2": "benchmark solver attempted par2",
    "provenance": "solver solver_fingerprint version host cpu_model timeout_seconds records "
    "least_memory_limit_bytes most_memory_limit_bytes first_started_at last_started_at",
}
SOLVE_FIELDS = """benchmark graph s solver problem status size vertices upper_bound connectivity
    missing_edges solve_seconds heuristic_seconds initial_size reduced_n reduced_m nodes verified
    message trivial rank n m graph_sha256 load_seconds timeout_seconds version solver_fingerprint
    names containing tie complete cpus sittings certified certified_bound"""


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_offered(scp_ray, command):
    options = scp_ray(f"{command} --help").partition("Options:")[2]
    assert set(FLAGS[command].split()) <= set(re.findall(r"--?[a-z][a-z-]*", options))


def test_version_and_wrong_calls(scp_ray):
    assert re.fullmatch(r"scp-ray \d+\.\d+\S*\n", scp_ray("--version"))
    assert scp_ray("info graphs/cut-short.clq", status=2) == ""


def test_solve_prints_one_object_for_each_answer(study, scp_ray):
    line = "solve graphs/friends.csv -s 1-2 --solver scp-plus,scp --top 2 --timeout 10m --json"
    answers = list(map(json.loads, scp_ray(f"{line} -o group.txt").splitlines()))
    assert all(set(SOLVE_FIELDS.split()) <= set(answer) for answer in answers)
    assert [(each["s"], each["solver"], each["rank"], each["size"]) for each in answers] == [
        (s, solver, rank, size)
        for s, sizes in [(1, (3, 2)), (2, (4, 2))]
        for solver in ("scp-plus", "scp")
        for rank, size in enumerate(sizes, 1)
    ]
    assert (study / "group-s2-scp-1.txt").read_text() == "Bo\nCy\nDi\nAda\n"


def test_solve_from_a_pipe_to_a_subgraph_and_a_picture(study, scp_ray):
    line = "solve - --s 1 --input-format csv --header --containing Ed,Di"
    text = scp_ray(
        f"{line} --output group.graphml --draw group.png",
        stdin=(study / "graphs/friends.csv").read_text(),
    )
    assert re.search(r"size +2\n +status +optimal.*\n +members +Di Ed\n", text)
    assert list(nx.read_graphml("group.graphml").edges) == [("Di", "Ed")]
    assert (study / "group.png").read_bytes().startswith(b"\x89PNG")


def test_info(scp_ray):
    found = json.loads(scp_ray("info graphs/friends.csv --json --no-header --input-format csv"))
    assert {"graph_sha256", "details", "notes"} <= set(found)
    assert [found[name] for name in ("graph", "format", "n", "m")] == ["friends", "csv", 8, 8]
    assert {"loops", "repeats", "directions", "weights"} <= set(found["dropped"])


@pytest.mark.parametrize("table", TABLE_FIELDS)
def test_the_fields_of_every_table(scp_ray, table):
    line = f"summarize --table {table} --format json --solver scp-plus,scp --margin 1"
    line += " --benchmark sample --only *-4 --s 2,3" + " --published" * (table == "solved")
    assert set(TABLE_FIELDS[table].split()) <= set(json.loads(scp_ray(line))[0])


def test_dry_runs_and_fetch(study, scp_ray):
    (study / "study.toml").write_text('instances = [["keller4", 2], ["hamming6-4", [2, 8]]]\n')
    assert scp_ray("sweep --config study.toml --out new --dry-run").endswith("3 instances\n")
    assert scp_ray("sweep --config main --benchmark Facebook -s 2 --solver scp --dry-run").endswith(
        "114 instances\n"
    )
    assert not (study / "new").exists()
    assert "1 of 1 graph" in scp_ray("fetch --benchmark sample --only johnson* --offline")
