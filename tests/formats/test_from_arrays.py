import re
import types
from pathlib import Path

import numpy as np
import pytest

import chamber
from chamber.plugins import installed_plugins
from tests.formats.antenna import assert_fields, assert_power, field, gain, mesh, rows

THETA, PHI = mesh(range(-180, 180, 15), range(0, 180, 15))
MANUAL = Path(__file__).parents[2] / "docs" / "formats.md"


def test_fields_in_a_list_and_powers_on_a_grid():
    fields = chamber.make_pattern(THETA, PHI, field(THETA, PHI), 2e9, "gain")
    assert (fields.scale, fields.frequencies_hz.tolist()) == ("gain", [2e9])
    assert_fields(fields)
    theta, phi = np.arange(0, 181.0, 15)[:, None], np.arange(0, 361.0, 15)
    powers = chamber.make_pattern(theta, phi, [2 * gain(theta, phi), gain(theta, phi)], [3e9, 2e9])
    assert (powers.components, powers.frequencies_hz.tolist()) == ("total", [2e9, 3e9])
    assert_power(powers)
    assert_power(powers, 2, index=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"phi_deg": [0, 90]}, "do not pair up"),
        ({"values": np.ones(5)}, r"shaped \(5,\).*need \(288,\), or \(288, 2\)"),
        ({"frequencies_hz": [1e9, 2e9]}, r"need \(2, 288\)"),
        ({"frequencies_hz": [1e9, 1e9]}, "different"),
        ({"frequencies_hz": "2 GHz"}, "frequencies_hz is not an array of numbers"),
        ({"values": [[1, 2], [3]]}, "values is not an array of numbers"),
        ({"values": -np.ones(288)}, "negative"),
        ({"theta_deg": [], "phi_deg": [], "values": []}, "at least one reading"),
        ({"scale": "dBi"}, "scale must be one of"),
    ],
)
def test_wrong_arrays_are_named(change, message):
    with pytest.raises(chamber.InputError, match=message):
        chamber.make_pattern(**{"theta_deg": THETA, "phi_deg": PHI, "values": THETA**2} | change)


def test_the_manuals_plugin_reads_its_format(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)
    plugin = types.ModuleType("our_range")
    exec(next(block for block in blocks if "chamber_formats" in block), vars(plugin))
    text = "OUR RANGE\n" + rows(THETA, PHI, 10 * np.log10(gain(THETA, PHI)))
    (tmp_path / "horn.dat").write_text(text, encoding="utf-8")
    installed_plugins().register(plugin, "our-range")
    try:
        pattern = chamber.read_pattern(tmp_path / "horn.dat")
    finally:
        installed_plugins().unregister("our-range")
    assert pattern.scale == "gain"
    assert_power(pattern)
