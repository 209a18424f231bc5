"""Notes, warnings and errors for the user. They go to stderr, past any progress bar."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 25
_live_line = ""


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def show_live(line: str) -> None:
    """Rewrite the terminal's last line. An empty `line` clears it, and so does a note."""
    global _live_line
    if line != _live_line:
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        _live_line = line


def note(message: str) -> None:
    show_live("")
    text = "\n".join(map(printable, message.split("\n")))
    if bars := sys.modules.get("tqdm"):  # without the import there is no bar to step around
        bars.tqdm.write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr)
    sys.stderr.flush()


def warn(message: str) -> None:
    note(f"warning: {message}")


def plural_of(noun: str) -> str:
    if noun.endswith("vertex"):
        return noun[:-2] + "ices"
    return noun + ("es" if noun.endswith("x") else "s")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun if number == 1 else plural_of(noun)}"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a mistyped name: the closest known one, or else all of them."""
    names = {each.lower(): each for each in known}
    if close := get_close_matches(name.lower(), names, n=1):
        return f"unknown {kind} {name!r}; did you mean {names[close[0]]!r}?"
    listed = ", ".join(list(names.values())[:_MOST_LISTED])
    return f"unknown {kind} {name!r}; choose from {listed}{', ...' * (len(names) > _MOST_LISTED)}"
