"""Where compiled kernels and other things worth keeping go on this machine."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs


def preferred_root() -> Path:
    """`SCP_RAY_CACHE_DIR`, else the user's cache folder. It may be read-only."""
    if named := os.environ.get("SCP_RAY_CACHE_DIR"):
        return Path(named).absolute()
    with suppress(RuntimeError):  # the user has no home
        return platformdirs.user_cache_path("scp-ray").expanduser().absolute()
    return _private_root()


def cache_root(part: str = "") -> Path:
    """The preferred folder if its `part` can be written to, else a private temporary one."""
    preferred = preferred_root()
    return preferred if _is_writable(preferred, part) else _private_root()


def _private_root() -> Path:
    folder = Path(tempfile.gettempdir()) / f"scp-ray-cache-{os.getuid()}"
    # The cache holds machine code, so a folder that someone else made must not be trusted.
    if _is_writable(folder) and folder.lstat().st_uid == os.getuid():
        return folder
    return Path(tempfile.mkdtemp(prefix="scp-ray-cache-"))


def _is_writable(root: Path, part: str = "") -> bool:
    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        (root / part).mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(root / part, os.W_OK | os.X_OK)
