from dataclasses import replace

import numpy as np
import pytest

from tests.views.patterns import dipole, only_where, powers, saved


@pytest.fixture
def compare(command, tmp_path):
    def invoke(a, b, *flags):
        number = len(list(tmp_path.glob("*.nc")))
        paths = (saved(one, tmp_path / f"{number + n}.nc") for n, one in enumerate((a, b)))
        return command("compare", *paths, *flags)

    return invoke


def test_one_antenna_on_two_grids_agrees(compare):
    found = compare(dipole((1, 2, 3)), dipole((1, 2, 3), intervals=7), "--json").json
    assert found["passed"]
    assert found["largest_db"] < 1e-6
    assert found["differences"][0]["stray_signal_db"] == -100


def test_a_loss_shows_in_gain_alone_and_fails_past_the_tolerance(compare):
    a, b = dipole(), dipole(efficiency=10**-0.1)
    outcome = compare(a, b)
    assert outcome.status == 1
    assert "Past the tolerance of 0.5 dB. The largest difference is 1.000 dB" in outcome.out
    assert compare(a, b, "--tolerance", 0.999).status == 1
    (found,) = compare(a, b, "--tolerance", 1.001, "--json").json["differences"]
    assert [found["gain_db"], found["efficiency_db"]] == pytest.approx([-1, -1])
    assert [found["directivity_db"], found["pattern_db"]] == pytest.approx([0, 0], abs=1e-6)
    assert found["realized_gain_db"] is None


def test_a_turned_antenna_fails_though_its_figures_agree(compare):
    assert compare(dipole(), dipole((1, 0, 3))).status == 1


def test_a_wider_beam_differs_by_its_closed_form(compare):
    a, b = (powers(lambda theta, _, n=n: np.cos(theta / 2) ** n, 12) for n in (8, 4))
    flags = "--depth", 6.1, "--tolerance", 9, "--json"
    (found,) = compare(a, b, *flags).json["differences"]
    # The wider is 6.02 dB down at theta = 90°, and the narrower twice as far.
    assert found["pattern_db"] == pytest.approx(6.0206, abs=1e-3)
    assert found["directivity_db"] == pytest.approx(10 * np.log10(3 / 5), abs=1e-3)
    assert found["stray_signal_db"] == pytest.approx(20 * np.log10(1 / 4), abs=1e-3)


def test_the_wrong_polarisation_fails_though_the_power_agrees(compare):
    a = dipole()
    b = replace(a, values=a.values[..., :1] * np.array([1, 1j]) / np.sqrt(2))
    assert compare(a, b).status == 1
    (found,) = compare(a, b, "--tolerance", 4, "--json").json["differences"]
    assert found["polarisation_db"] == pytest.approx(3.0103, abs=1e-3)


def test_cuts_are_compared_with_a_sphere_along_the_cuts(compare):
    cuts = only_where(dipole((1, 0, 0)), lambda _, phi: np.round(phi) % 90 == 0)
    (found,) = compare(dipole((1, 0, 0), intervals=9), cuts, "--json").json["differences"]
    assert found["directivity_db"] is None
    assert found["pattern_db"] == pytest.approx(0, abs=1e-3)


def test_only_shared_frequencies_are_compared(compare):
    sweep = dipole(efficiency=[0.1, 1, 0.1], frequencies_hz=[1e9, 2e9, 3e9])
    found = compare(sweep, dipole(frequencies_hz=[2.001e9]), "--json").json
    assert [one["frequency_hz"] for one in found["differences"]] == [2e9]
    assert [one["code"] for one in found["warnings"]] == ["unshared-frequencies"]
    unstated = dipole(frequencies_hz=[np.nan])
    assert compare(sweep, unstated, "--only", "2 GHz").status == 0
    assert compare(sweep, unstated, "--only", "3 GHz").status == 1


@pytest.mark.parametrize(
    ("b", "flags", "message"),
    [
        (dipole(frequencies_hz=[2e9]), (), "share no frequency"),
        (dipole(efficiency=0), (), "no power"),
        (dipole(), ("--tolerance", "nan"), "--tolerance"),
        (dipole(), ("--depth", "-1"), "--depth"),
    ],
)
def test_what_cannot_be_compared_never_passes(compare, b, flags, message):
    outcome = compare(dipole(), b, *flags)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_run_against_a_file_with_a_report(command, tmp_path):
    command("import", saved(dipole(), tmp_path / "a.nc"))
    file = saved(dipole(frequencies_hz=[np.nan]), tmp_path / "b.csv")
    outcome = command("compare", 1, file, "--frequency", "1 GHz", "-o", "both.html", "--json")
    assert outcome.json["a"] == "Run 1, dipole"
    html = (tmp_path / "both.html").read_text(encoding="utf-8")
    assert "Within the tolerance" in html
    assert '"name":"B: Co-polar"' in html
    assert command("compare", 1, 1, "--unit", "dB").status == 2
