"""The examples in the README, the docs and --help.

A code block that opens with "```sh quick" or "```python quick" is run, and one that opens with
"```text quick" has lines that the block before it printed. Every other `scp-ray` command must at
least be one that the command line accepts.
"""

import re
import shlex
import textwrap
from pathlib import Path

import pytest
from typer.main import get_command

from scp_ray.cli.app import COMMANDS, app_with
from tests.examples import running_examples

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(
        r"^ *```(\w*)( quick)?\n(.*?)^ *```", page.read_text(), re.DOTALL | re.MULTILINE
    )


def check_accepted(script):
    """Returns the commands that the script's lines call."""
    calls = re.findall(
        r"(?:^|[ /])scp-ray ([a-z]+)\b(.*)", script.replace("\\\n", " "), re.MULTILINE
    )
    for name, rest in calls:
        command = get_command(app_with()).commands[name]
        arguments = shlex.split(re.split(r" (?:[<>|#]|&&)", rest)[0])
        if "--help" not in arguments:
            command.make_parser(command.context_class(command)).parse_args(arguments)
    return [name for name, _ in calls]


@each_page
def test_every_command_has_only_options_that_exist(page):
    for language, _, script in blocks(page):
        if language in ("sh", "bash", "shell"):
            assert set(check_accepted(script)) <= set(COMMANDS)


@each_page
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [
            re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
        ]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_an_example(name):
    examples = get_command(app_with()).commands[name].help.partition("Example")[2]
    assert name in check_accepted(examples)


def lines_without_times(text):
    return set(re.sub(r"\d+\.\d+ s\b", "", text).splitlines())


def test_the_quick_examples_run(tmp_path):
    """All in one folder, so that a page's sweep finds an earlier page's records and is done."""
    quick = [(page, block) for page in PAGES for block in blocks(page) if block[1]]
    printed = set()
    with running_examples(tmp_path) as run:
        for page, (language, _, script) in quick:
            if language == "text":
                assert lines_without_times(script) - {"…"} <= printed, page.name
            else:
                printed = lines_without_times(run(language, textwrap.dedent(script)))
    made = {
        "novel.png",
        "novel-5.graphml",
        "group-2.txt",
        "groups.png",
        "report.html",
        "table.tex",
    }
    assert made <= {path.name for path in tmp_path.iterdir()}
