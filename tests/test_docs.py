"""What the manual shows is what the product does."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import jitsched

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "exercises/README.md"]
BLOCK = re.compile(r"^```(console|diff|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def comparable(text):
    """Without the run times, and the padding that depends on them."""
    timeless = re.sub(r"\d+\.\d{3}(?= s\b|$)", "T", text, flags=re.MULTILINE)
    return [line.split() for line in timeless.strip().splitlines()]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_on_a_page(page, cli):
    """Console blocks are run and compared, Python blocks are run, and diffs edit mine.py."""
    names = {}
    for kind, block in BLOCK.findall(page.read_text()):
        if kind == "python":
            exec(block, names)
        elif kind == "diff":
            old, new = (
                "".join(line[1:] for line in block.splitlines(True) if line[0] != sign)
                for sign in "+-"
            )
            source = Path("mine.py").read_text()
            assert source.count(old) == 1
            Path("mine.py").write_text(source.replace(old, new))
        else:
            for command, shown in re.findall(
                r"^\$ jitsched (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
            ):
                command, _, target = command.partition(" > ")
                run = cli(*shlex.split(command))
                assert run.code not in (2, 70), run.err
                if target:
                    Path(target).write_text(run.out)
                else:
                    assert comparable(run.out) == comparable(shown), f"{command}\n{run.out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs/python.md").read_text()
    for name in jitsched.__all__:
        assert getattr(jitsched, name) and re.search(rf"`{name}\b", manual), name


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_clean_and_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
