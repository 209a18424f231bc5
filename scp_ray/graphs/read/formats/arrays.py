"""What scipy's `save_npz` and numpy's `save` write."""

import io

import numpy as np

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.frames import from_array
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.matrices import cells_of, numbered_matrix
from scp_ray.graphs.read.source import Source


def is_npz(source: Source) -> bool:
    return "format.npy" in source.parts


def read_npz(source: Source, edges: Edges) -> Labelling:
    import scipy.sparse

    content = source.whole()
    try:
        check_size(vertices=int(np.load(io.BytesIO(content))["shape"].max()))
        matrix = scipy.sparse.load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    except (Refusal, MemoryError):
        raise
    except Exception as error:  # on damaged input numpy and scipy raise errors of many kinds
        raise Refusal(f"this is no sparse matrix from scipy's save_npz: {error}") from error
    return numbered_matrix(cells_of(matrix), 0, edges)


def read_npy(source: Source, edges: Edges) -> Labelling:
    content = source.whole()
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:
        raise Refusal(f"this is no array of numbers or text from numpy's save: {error}") from error
    return from_array(array, edges)
