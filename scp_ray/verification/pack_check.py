"""Check this pack's checksums, and each certificate in runs.csv. It needs numpy and scipy alone.

python check.py          # everything
python check.py 'kel*'   # the certificates of some graphs
"""

import csv
import hashlib
import os
import sys
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse


def changed_files(pack: Path) -> Iterator[str]:
    for line in (pack / "SHA256SUMS").read_text("ascii", "replace").removesuffix("\n").split("\n"):
        digest, _, name = line.partition("  ")
        try:
            with (pack / name).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != digest:
                    yield name
        except (OSError, ValueError):
            yield name


def read_graph(path: Path) -> tuple[Any, Any, str]:
    """Its sorted adjacency lists, and the hash of those and its labels."""
    matrix = scipy.sparse.load_npz(path)
    matrix.check_format(full_check=True)
    is_simple = matrix.has_canonical_format and matrix.data.all() and not matrix.diagonal().any()
    if matrix.format != "csr" or not is_simple or (matrix != matrix.T).nnz:
        raise ValueError("its graph is not simple and undirected")
    offsets, neighbors = matrix.indptr.astype("<i8"), matrix.indices.astype("<i4")
    with np.load(path) as arrays:
        kind, names = (b"N", ["numbers"]) if "numbers" in arrays else (b"T", ["starts", "text"])
        digest = hashlib.sha256(kind + (len(offsets) - 1).to_bytes(8, "little"))
        for array in (*(arrays[name] for name in names), offsets, neighbors):
            digest.update(array.tobytes())
    return offsets, neighbors, digest.hexdigest()


def check_run(results: Path, run: dict[str, str]) -> None:
    """Raises unless the run's certificate proves that its size is the optimum."""
    from scp_solver.checking.certificate.check import check_certificate
    from scp_solver.graph import Graph

    offsets, neighbors, sha256 = read_graph(results / run["graph_file"])
    if sha256 != run["graph_sha256"]:
        raise ValueError("its graph is not the one that was solved")
    with (results / run["certificate"]).open("rb") as file:
        claim = check_certificate(Graph(offsets, neighbors), sha256, file)
    proved = claim.problem, claim.s, len(claim.members), claim.upper_bound, claim.required
    if proved != (run["problem"], int(run["s"]), int(run["size"]), int(run["size"]), ()):
        raise ValueError("the certificate proves another claim")


def main(pack: Path, patterns: list[str]) -> int:
    if changed := list(changed_files(pack)):
        print(*(f"FAULT {name!a} does not match SHA256SUMS" for name in changed), sep="\n")
        return 1
    os.environ["SCP_RAY_NO_JIT"], sys.dont_write_bytecode = "1", True
    sys.path.insert(0, str(pack / "checker"))
    with (pack / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        runs = [run for run in csv.DictReader(file) if run["certificate"]]
    runs = [run for run in runs if any(fnmatchcase(run["graph"], each) for each in patterns)]
    proved = 0
    for run in runs:
        claim = ascii(f"{run['graph']}, {run['problem']}, s = {run['s']}: {run['size']}")[1:-1]
        try:
            if not run["graph_file"]:
                raise ValueError("its graph was left out; see README.md")
            check_run(pack / "results", run)
        except Exception as error:
            print(f"NOT PROVED {claim}: {error}", flush=True)
        else:
            print(f"Proved {claim}", flush=True)
            proved += 1
    print(f"The checksums hold. Certificates prove {proved} of {len(runs)} certified optima.")
    return int(proved < len(runs))


if __name__ == "__main__":
    sys.exit(main(Path(__file__).absolute().parent, sys.argv[1:] or ["*"]))
