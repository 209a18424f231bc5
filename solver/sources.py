"""Digests of a module's source together with everything of ours that it imports."""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

# Not resolved: in a checkout this folder is reached through a link inside the package.
_PACKAGE = Path(__file__).absolute().parent.parent
_IMPORT = re.compile(r"^from [\w.]+ import (?:\([^)]*\)|.*)|^import .*", re.MULTILINE)


@cache
def source_digest(module: Path) -> str:
    """Changes whenever the module, or one that it imports at top level however indirectly, does."""
    seen = {module}
    pending = [module]
    while pending:
        imported = _imported_files(pending.pop()) - seen
        seen |= imported
        pending += imported
    digests = sorted(hashlib.sha256(_text(file).encode()).digest() for file in seen)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def _text(module: Path) -> str:
    return module.read_text(encoding="utf-8")


@cache
def _imported_files(module: Path) -> frozenset[Path]:
    # Parsing the import statements alone is ten times quicker than parsing the file.
    stems = []
    for statement in _IMPORT.findall(_text(module)):
        try:
            node = ast.parse(statement).body[0]
        except SyntaxError:  # a line of a docstring
            continue
        if isinstance(node, ast.Import):
            stems += [_PACKAGE.parent.joinpath(*name.name.split(".")) for name in node.names]
        elif isinstance(node, ast.ImportFrom):
            root = module.parents[node.level - 1] if node.level else _PACKAGE.parent
            stem = root.joinpath(*(node.module or "").split("."))
            stems += [stem, *(stem / name.name for name in node.names)]
    ours = [stem for stem in stems if stem.is_relative_to(_PACKAGE)]
    files = (file for stem in ours for file in (stem.with_suffix(".py"), stem / "__init__.py"))
    return frozenset(file for file in files if file.is_file())
