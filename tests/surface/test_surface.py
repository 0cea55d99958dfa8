import pytest

from tests.surface.listing import released, surface


@pytest.fixture(scope="module")
def present():
    return surface()


def test_nothing_that_was_released_has_gone(present):
    assert {"command chamber run --jsonl", "python chamber.Workspace.run"} <= released()
    assert sorted(line for line in released() - present if " requires " not in line) == []


def test_nothing_that_was_released_requires_more(present):
    known = released()
    demands = (line for line in present - known if " requires " in line)
    assert sorted(line for line in demands if line.partition(" requires ")[0] in known) == []
