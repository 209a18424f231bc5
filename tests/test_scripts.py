import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "scripts").glob("*.py"))
COMMANDS = [script for script in SCRIPTS if '"__main__"' in script.read_text()]


@pytest.mark.parametrize("script", COMMANDS, ids=lambda script: script.stem)
def test_every_script_starts(script):
    done = subprocess.run([sys.executable, script, "--help"], capture_output=True, text=True)
    assert done.stdout.startswith("usage:"), done.stderr
