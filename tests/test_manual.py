import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from chamber.cli import build_app
from tests.workspaces import BEAM_DBI

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*/*.md")])


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_shortest_example_measures(tmp_path):
    printed = subprocess.check_output([sys.executable, ROOT / "examples/measure.py"], text=True)
    assert printed == f"{BEAM_DBI:.3f} dBi\n"


def test_the_librarys_page_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", read(ROOT / "docs/library.md"), re.S)), {})
    # U = cos¹⁶(θ/2) is at half power 33.49° from its axis.
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(2 * 33.49, abs=0.05)


def test_every_command_is_in_the_manual():
    listed = set(re.findall(r"`([a-z]+)[ `]", read(ROOT / "docs/commands.md")))
    assert set(typer.main.get_command(build_app()).commands) <= listed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(target))
            slugs = {re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings}
            assert anchor in slugs, f"{file}#{anchor}"
