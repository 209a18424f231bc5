"""A results folder can come from anyone, so it runs only the commands that this user has run."""

import shlex
from collections.abc import Collection
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import platformdirs

from scp_ray.errors import InputError
from scp_ray.run.outside.declaration import OutsideSolver


def trust(programs: Collection[OutsideSolver]) -> None:
    """Where that cannot be remembered, `resume` asks."""
    for program in {each.key: each for each in programs}.values():
        with suppress(OSError, RuntimeError):
            (mark := _mark(program)).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            mark.touch()


def require_trusted(programs: Collection[OutsideSolver], folder: str) -> None:
    if unknown := [program for program in programs if not _is_trusted(program)]:
        raise InputError(
            f"{folder} holds commands that you have not run before:\n"
            + "".join(f"  {_shown(program)}\n" for program in unknown)
            + "To run them, add --trust, or repeat the sweep with its --config."
        )


def _is_trusted(program: OutsideSolver) -> bool:
    with suppress(OSError, RuntimeError):
        return _mark(program).exists()
    return False


def _shown(program: OutsideSolver) -> str:
    """With the files that it copies into the log, since the folder may go back to its sender."""
    copied = f"  # and reads {shlex.join(program.output_files)}" * bool(program.output_files)
    return ((shlex.join(program.command) or _call(program)) + copied).replace("\n", "\\n")


def _call(program: OutsideSolver) -> str:
    kind = "a pickle, said to be of" if program.pickled else "the Python function"
    return f"{kind} {program.function!r}, with the arguments {dict(program.arguments)}"


def _mark(program: OutsideSolver) -> Path:
    """Not in the cache folder, which a group may share. RuntimeError if there is no home."""
    digest = sha256(ascii(program.key).encode()).hexdigest()
    folder = platformdirs.user_state_path("scp-ray")
    if not folder.is_absolute():
        raise RuntimeError("this user has no home")
    return folder / "trusted" / digest
