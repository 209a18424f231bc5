"""The largest input that is read. Each limit is above every benchmark graph."""

from scp_ray.errors import InputError

MAX_VERTICES = 100_000_000
MAX_EDGES = 1_000_000_000  # as listed, repeats included
MAX_LINE_BYTES = 64 << 20
MAX_BYTES = 32 << 30  # after decompression
MAX_WHOLE_BYTES = 2 << 30  # for the formats that a library reads in one piece
MAX_NESTING = 4  # of archives and compression

# Graphs compress 3 to 30 times. Far more than that, for long, is a decompression bomb.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE_BYTES = 128 << 20


class Refusal(InputError):
    """A fault in a graph's content. `read_file` puts the file's name in front."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"line {line}: {reason}")


def check_size(vertices: int = 0, edges: int = 0, line: int | None = None) -> None:
    if vertices > MAX_VERTICES:
        raise Refusal(f"{vertices:,} vertices are more than the limit of {MAX_VERTICES:,}", line)
    if edges > MAX_EDGES:
        raise Refusal(f"{edges:,} edges are more than the limit of {MAX_EDGES:,}", line)
