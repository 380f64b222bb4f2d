"""Runs the examples of README.md and docs/*.md, page by page, in a folder that holds examples/.

- ``python`` blocks run in order and share their names; ``pycon`` blocks run as doctests.
- In ``sh``, ``bash`` and ``console`` blocks the ``unfairloc`` commands run, without pipes or
  redirection. Other commands (``pip``, ``make``, benchmarks) do not. A command must succeed,
  unless it ends in a comment such as ``# exit 2``.
- In a ``console`` block a command follows ``$``, and the lines below it, if any, must be what it
  prints; ``...`` stands for anything.
- A block directly below ``<!-- not run: REASON -->`` is skipped, and one directly below
  ``<!-- file: NAME -->`` is saved under that name.
"""

import doctest
import glob
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner

from unfairloc.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- (?P<mark>not run|file): (?P<detail>[^\n]+?) -->\n+)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)
OURS = re.compile(r"(?:\S*python3? -m |\S*/)?unfairloc (.*)")
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_command(line, expected):
    if not (ours := OURS.fullmatch(line.strip())):
        return
    words = shlex.split(ours[1], comments=True)
    arguments = [match for word in words for match in sorted(glob.glob(word)) or [word]]
    run = CliRunner().invoke(main, arguments, prog_name="unfairloc", catch_exceptions=False)
    code = re.search(r"# exit (\d+)", line)
    assert run.exit_code == (int(code[1]) if code else 0), f"{line}\n{run.output}"
    same = doctest.OutputChecker().check_output(expected.strip(), run.output.strip(), LOOSELY)
    assert same or not expected.strip(), f"{line} prints\n{run.output}"


def run_block(language, body, names, place):
    if language == "python":
        exec(compile(body, place, "exec"), names)
    elif language == "pycon":
        test = doctest.DocTestParser().get_doctest(body, names, place, place, 0)
        assert not doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False).failed
        names.update(test.globs)
    elif language in ("sh", "bash", "shell"):
        for line in body.replace("\\\n", " ").splitlines():
            run_command(line, "")
    elif language == "console":
        for entry in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
            run_command(*entry.split("\n", 1))


def run_page(text, title):
    names = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        body = re.sub(f"(?m)^{block['indent']}", "", block["body"])
        line = text.count("\n", 0, block.start("body")) + 1
        if block["mark"] == "file":
            Path(block["detail"]).write_text(body, encoding="utf-8")
        elif not block["mark"]:
            run_block(block["language"], body, names, f"{title}, block at line {line}")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page):
    run_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.parametrize(
    "block",
    [
        "```python\nassert False\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```sh\nunfairloc solve missing.toml\n```",
        "1. In a list:\n   ```sh\n   unfairloc solve \\\n     missing.toml\n   ```",
        "```sh\nunfairloc --version  # exit 2\n```",
        "```console\n$ unfairloc --version\nsomething else\n```",
    ],
)
def test_a_wrong_example_fails_unless_marked(block):
    with pytest.raises(AssertionError):
        run_page(block, "page")
    run_page(re.sub(r"(?m)^( *```\w)", r"<!-- not run: wrong -->\n\1", block), "page")
