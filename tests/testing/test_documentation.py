import inspect
import re
from pathlib import Path

import pytest

import chamber.drivers
import chamber.testing
import chamber_simulators
from chamber import hookspecs
from chamber_simulators.antennas.catalogue import BUILT_IN
from chamber_simulators.settings import FaultSettings, SimulatorSettings

DOCS = Path(__file__).parents[2] / "docs"


def first_cells(page):
    """What the page's tables explain: the code in the first column."""
    text = (DOCS / page).read_text(encoding="utf-8")
    return set(re.findall(r"`(.+?)`", " ".join(re.findall(r"^\| (.+?) \|", text, re.MULTILINE))))


def test_every_hook_is_documented_with_its_arguments():
    hooks = {
        f"{name}({', '.join(inspect.signature(hook).parameters)})"
        for name, hook in vars(hookspecs).items()
        if hasattr(hook, "chamber_spec") and inspect.isfunction(hook)
    }
    documented = {cell for cell in first_cells("writing-a-driver.md") if "chamber_" in cell}
    assert "chamber_positioners()" in hooks
    assert documented == hooks


def test_every_setting_antenna_and_fault_of_the_simulator_is_documented():
    assert {*SimulatorSettings.model_fields, *BUILT_IN} <= first_cells("simulator.md")
    assert set(FaultSettings.model_fields) <= first_cells("testing.md")


@pytest.mark.parametrize("package", [chamber.drivers, chamber.testing, chamber_simulators])
def test_every_public_name_loads(package):
    assert all(getattr(package, name) for name in package.__all__)
    assert package.__all__


def test_the_manual_and_the_example_import_only_public_names():
    files = [DOCS / "writing-a-driver.md", DOCS / "testing.md"]
    files += DOCS.parent.glob("examples/chamber-stepper/*.py")
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    public = {"chamber", "chamber.drivers", "chamber.testing", "chamber_simulators"}
    modules = set(re.findall(r"(?m)^(?:from|import) (chamber\S*)", text))
    assert modules - {"chamber_detector", "chamber_stepper"} == public
