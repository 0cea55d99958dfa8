import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects
import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.views.plot import Plot
from chamber.views.sweep_plots import convergence_plot, sweep_plots
from chamber.views.words import level
from tests.views.patterns import DIPOLE_DBI, dipole, only_where, powers, trace, unpacked, view_of


def sine_db(degrees):
    return 20 * np.log10(np.maximum(abs(np.sin(np.radians(degrees))), 1e-5))


def curve(cut, name):
    found = trace(cut.rectangular, name)
    return np.array(found["x"], float), np.array(found["y"], float)


def all_plots(view):
    return [*view.sphere, *(plot for cut in view.cuts for plot in (cut.polar, cut.rectangular))]


def test_a_cut_shows_gain_with_the_beamwidth_marked():
    (cut,) = view_of(dipole(efficiency=0.5), cut="phi", angle_deg=30).cuts
    peak_dbi = 10 * np.log10(0.75)
    theta, gain = curve(cut, "Co-polar")
    assert gain == pytest.approx(peak_dbi + sine_db(theta), abs=1e-3)
    assert cut.rectangular.layout["yaxis"]["title"]["text"] == "Gain, dBi"
    edges, at_edges = curve(cut, "Half power")
    assert sorted(abs(edges)) == pytest.approx([45, 135], abs=0.01)
    assert at_edges == pytest.approx(peak_dbi - 3.0103, abs=0.01)
    assert "Half-power beamwidth 90.0°" in cut.facts
    assert "Cross-polar is below the scale" in cut.facts
    # Below its floor a polar plot would come out through the other side.
    assert trace(cut.polar, "Co-polar")["r"] == pytest.approx(np.maximum(gain, -40))


def test_the_linear_scale_is_power():
    (cut,) = view_of(dipole(efficiency=0.5), cut="phi", linear=True).cuts
    theta, power = curve(cut, "Co-polar")
    assert power == pytest.approx(np.sin(np.radians(theta)) ** 2, abs=1e-4)


def test_co_and_cross_polar_parts_of_a_slanted_dipole():
    (cut,) = view_of(dipole((1, 0, 1)), co_polar="theta", cut="theta", angle_deg=90).cuts
    phi, cross = curve(cut, "Cross-polar")
    above_the_floor = cross > -60
    expected = 10 * np.log10(0.75) + sine_db(phi)
    assert cross[above_the_floor] == pytest.approx(expected[above_the_floor], abs=1e-3)
    assert curve(cut, "Co-polar")[1] == pytest.approx(10 * np.log10(0.75), abs=1e-3)


def test_a_line_sources_side_lobes_are_marked():
    (cut,) = view_of(powers(lambda theta, _: np.sinc(3 * np.cos(theta)) ** 2), cut="phi").cuts
    angles, levels = curve(cut, "Side lobe")
    peak = np.nanmax(curve(cut, "Total")[1])
    # The first side lobe of sin(u)/u is at u = 4.4934, and 13.26 dB down.
    first = np.degrees(np.arccos(4.4934 / (3 * np.pi)))
    assert abs(abs(angles) - first).min() < 0.01
    assert levels.max() - peak == pytest.approx(-13.26, abs=0.05)
    assert "−13.3 dB" in [note["text"] for note in cut.rectangular.layout["annotations"]]


def test_the_solid_and_the_map_have_the_null_along_the_dipole():
    solid, image = view_of(dipole((0, 1, 0)), linear=True).sphere

    def expected(theta, phi):
        return 1 - np.outer(np.sin(theta), np.sin(phi)) ** 2

    mesh, cells = solid.figure, image.traces[0]
    assert unpacked(mesh["radius"]) == pytest.approx(expected(mesh["theta"], mesh["phi"]), abs=1e-4)
    levels = expected(np.radians(cells["y"]), np.radians(cells["x"]))
    assert unpacked(cells["z"]) == pytest.approx(levels, abs=1e-4)


def test_an_overlay_is_cut_in_the_same_directions_and_on_a_common_scale():
    upright, lying = dipole(efficiency=0.5), dipole((1, 0, 0), efficiency=0.25, intervals=9)
    (cut,) = view_of(upright, lying, cut="phi").cuts
    theta, gain = curve(cut, "B: Co-polar")
    assert gain == pytest.approx(10 * np.log10(0.375) + sine_db(theta + 90), abs=1e-3)

    (cut,) = view_of(upright, replace(lying, scale="relative"), cut="phi").cuts
    assert cut.rectangular.layout["yaxis"]["title"]["text"] == "Directivity, dBi"
    for name in ("A: Co-polar", "B: Co-polar"):
        assert curve(cut, name)[1].max() == pytest.approx(DIPOLE_DBI, abs=1e-3)


WHOLE = dipole((1, 0, 0))
PARTIAL = {
    "no phase": (replace(WHOLE, values=abs(WHOLE.values) ** 2), True),
    "one polarisation": (replace(WHOLE, values=WHOLE.values[..., :1], components="theta"), True),
    "no frequency": (replace(WHOLE, frequencies_hz=np.array([np.nan])), True),
    "half-space": (only_where(WHOLE, lambda theta, _: theta < 91), True),
    "ground plane": (replace(only_where(WHOLE, lambda t, _: t < 91), ground_plane=True), True),
    "sector": (only_where(WHOLE, lambda _, phi: phi < 200), True),
    "two cuts": (only_where(WHOLE, lambda _, phi: np.round(phi) % 90 == 0), False),
    "one ring": (only_where(WHOLE, lambda theta, _: abs(theta - 90) < 1), False),
}


@pytest.mark.parametrize(("pattern", "has_sphere"), PARTIAL.values(), ids=PARTIAL)
def test_partial_patterns_are_drawn_as_far_as_they_go(pattern, has_sphere):
    view = view_of(pattern, WHOLE)
    assert bool(view.sphere) == has_sphere
    assert view.cuts
    json.dumps([plot.figure for plot in all_plots(view)], allow_nan=False)


def test_what_was_not_measured_is_a_gap():
    front = only_where(WHOLE, lambda theta, _: theta < 61)
    view = view_of(front, cut="phi", angle_deg=90)
    theta, level_db = curve(view.cuts[0], "Co-polar")
    assert np.isfinite(level_db[abs(theta) <= 60]).all()
    assert np.isnan(level_db[abs(theta) > 90]).all()
    assert any("No directivity" in note for note in view.notes)
    behind = view_of(front, cut="theta", angle_deg=150)
    assert (behind.cuts, behind.cut_notes) == (
        [],
        ["Too little was measured to draw a cut at this angle."],
    )


def test_a_pattern_with_no_power_says_so():
    assert view_of(dipole(efficiency=0)).notes == ["No power has been measured at this frequency."]


def swept():
    pattern = dipole(efficiency=[0.5, 0.8], frequencies_hz=[4e8, 5e8], reflection=np.full(2, 0.1))
    return analyze(pattern, AnalysisOptions(parameters=True))


def test_figures_against_frequency():
    plots = {plot.title: plot for plot in sweep_plots([swept()])}
    gains = plots["Gain and directivity"]
    assert gains.layout["xaxis"]["title"]["text"] == "Frequency, MHz"
    assert trace(gains, "Gain")["x"] == [400, 500]
    assert trace(gains, "Gain")["y"] == pytest.approx(10 * np.log10([0.75, 1.2]), abs=1e-3)
    assert trace(plots["Efficiency"], "Total")["y"] == pytest.approx([49.5, 79.2], abs=1e-3)
    assert trace(plots["Reflection"], "|S11|")["y"] == pytest.approx([-20, -20])
    assert "Radiated power" not in plots
    assert sweep_plots([analyze(dipole())]) == []


def test_plotly_itself_accepts_every_figure():
    view = view_of(dipole((1, 0, 1)), dipole())
    plots = [*all_plots(view), *sweep_plots([swept(), swept()]), convergence_plot()]
    kinds = {plot.kind: plot for plot in plots if isinstance(plot, Plot)}
    assert set(kinds) == {"map", "polar", "cut", "sweep", "live"}
    for plot in kinds.values():
        plotly.graph_objects.Figure(plot.figure)


@pytest.mark.parametrize(
    ("value", "uncertainty", "written"),
    [
        (19.08342, 0.00004, ("19.083", "± 0.001")),
        (-3.456, 0.211, ("−3.46", "± 0.22")),
        (-0.0001, 0.5000000019, ("0.00", "± 0.50")),
        (1.0, None, ("1.00", "")),
    ],
)
def test_an_uncertainty_is_rounded_up_and_sets_the_decimals(value, uncertainty, written):
    assert level(value, uncertainty) == written
