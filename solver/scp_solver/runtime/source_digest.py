"""Digests of a module's source together with everything of ours that it imports."""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# The linter allows neither relative imports nor `import a, b`, so this finds them all.
_IMPORT = re.compile(r"^(?:from|import) (scp_[\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_LAZY = re.compile(r'Lazy\("(scp_[\w.]+)"\)')


@cache
def source_digest(*modules: str) -> str:
    """Changes whenever a module, or one that it imports at top level however indirectly, does."""
    seen = set(modules)
    pending = list(modules)
    while pending:
        imported = _imports_of(pending.pop()) - seen
        seen |= imported
        pending += imported
    digests = sorted(map(_digest_of, seen))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def _imports_of(module: str) -> frozenset[str]:
    found = set(_LAZY.findall(_source_of(module)))
    for origin, names in _IMPORT.findall(_source_of(module)):
        found.add(origin)
        if _file_of(origin).name == "__init__.py":  # a package's names may be modules
            submodules = (f"{origin}.{name}" for name in re.findall(r"\w+", names))
            found.update(name for name in submodules if _file_of(name).is_file())
    return frozenset(found)


@cache
def _digest_of(module: str) -> bytes:
    return hashlib.sha256(_source_of(module).encode()).digest()


@cache
def _source_of(module: str) -> str:
    return _file_of(module).read_text(encoding="utf-8")


@cache
def _file_of(module: str) -> Path:
    """Found without importing the module or a package above it."""
    top, *rest = module.split(".")
    spec = find_spec(top)
    assert spec and spec.origin
    if not rest:
        return Path(spec.origin)
    stem = Path(spec.origin).parent.joinpath(*rest)
    return stem / "__init__.py" if (stem / "__init__.py").is_file() else stem.with_suffix(".py")
