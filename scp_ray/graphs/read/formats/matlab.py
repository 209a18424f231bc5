"""MATLAB files: Facebook100's `A`, SuiteSparse's `Problem.A`, or the one square matrix there is.

scipy's and HDF5's readers can crash the interpreter on a damaged file, so they run in a child.
"""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from scp_ray.graphs.read import limits
from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.matrices import Cells, numbered_matrix
from scp_ray.graphs.read.source import Source

# Version 4 has no text in front: a type, two sizes, a flag, and a name after its length.
MAGIC = (
    rb"(?s)MATLAB \d.\d MAT-file"
    rb"|[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0[A-Za-z]"
    rb"|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40][A-Za-z]"
)

_EXTRACTOR = Path(__file__).with_name("matlab_child.py")


def read_mat(source: Source, edges: Edges) -> Labelling:
    bounds = (limits.MAX_WHOLE_BYTES, limits.MAX_VERTICES)
    command = [sys.executable, "-P", str(_EXTRACTOR), *map(str, bounds)]
    child = subprocess.run(command, input=source.whole(), capture_output=True, check=False)
    if child.returncode:
        reasons = child.stderr.decode(errors="replace").strip().splitlines()
        raise Refusal(reasons[-1] if reasons else "the MATLAB file is damaged")
    arrays = np.load(io.BytesIO(child.stdout))
    n = int(arrays["n"])
    rows, columns = arrays["ends"]
    edges.details.append(f"the adjacency matrix is the variable {arrays['name']}")
    return numbered_matrix(Cells(rows, columns, arrays["values"], (n, n)), 1, edges)
