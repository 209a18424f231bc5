"""The largest input that is read. Each limit is above every benchmark graph."""

from scp_ray.errors import InputError

MAX_VERTICES = 100_000_000
MAX_EDGES = 1_000_000_000  # as listed, repeats included
MAX_COMPLEMENT_EDGES = 200_000_000
MAX_LINE_BYTES = 64 << 20
MAX_BYTES = 32 << 30  # after decompression
MAX_WHOLE_BYTES = 2 << 30  # for the formats that a library reads in one piece
MAX_NESTING = 4  # of archives and compression
MAX_MEMBERS = 100_000  # of one archive

# Graphs compress 3 to 30 times. Far more than that, for long, is a decompression bomb.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE_BYTES = 16 << 20


class Refusal(InputError):
    """A fault in a graph's content. `read_file` puts the file's name in front."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"line {line}: {reason}")


def check_size(vertices: int = 0, edges: int = 0, line: int | None = None) -> None:
    if vertices > MAX_VERTICES:
        raise Refusal(f"{vertices:,} vertices are more than the limit of {MAX_VERTICES:,}", line)
    if edges > MAX_EDGES:
        raise Refusal(f"{edges:,} edges are more than the limit of {MAX_EDGES:,}", line)


def check_expansion(produced: int, consumed: int) -> None:
    if produced > MAX_BYTES:
        raise Refusal(f"the content is larger than the limit of {MAX_BYTES >> 30} GiB")
    if produced > max(EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION * consumed):
        raise Refusal(
            f"the content expands more than the limit of {MAX_EXPANSION} times, as graphs do not; "
            "if it is one, decompress it first"
        )


def check_whole(size: int) -> None:
    if size > MAX_WHOLE_BYTES:
        raise Refusal(f"the content exceeds this format's limit of {MAX_WHOLE_BYTES >> 30} GiB")


def check_complement(edges: int) -> None:
    if edges > MAX_COMPLEMENT_EDGES:
        raise Refusal(
            f"the complement has at least {edges:,} edges, "
            f"more than its limit of {MAX_COMPLEMENT_EDGES:,}"
        )


def wrong_count(declared: int, found: int, line: int | None, advice: str = "") -> Refusal:
    cause = "it is cut short" if found < declared else "it is damaged"
    return Refusal(
        f"declares {declared:,} edges, but the file has {found:,}: {cause}{advice}", line
    )
