"""Whole scans, from the bench file to the result, with the receiver on its real transport."""

import contextlib
import math
import threading

import pytest

from chamber.drivers import Driver, Settings, hookimpl
from chamber.plugins import installed_plugins
from chamber.scan.driving.control import Control
from chamber_simulators.positioner import SimPositioner
from tests.plugins.receivers.bench import EMULATORS, EVERY_EMULATOR, TERMINALS
from tests.plugins.support import workspace_for

# The antenna is two crossed pairs of dipoles, a quarter of a wavelength apart.
DIRECTIVITY_DBI = 10 * math.log10(3)
EFFICIENCY, REFLECTION = 0.8, 0.3
SCAN = {
    "name": "crossed dipoles",
    "frequencies": ["1 GHz", "2.45 GHz"],
    "antenna": {"radius": "3 cm"},
    "plan": {"step": 45, "peak_search": False, "drift_check": False},
}


class Mount:
    """Offers the emulator's own axes as a positioner, so that only the receiver is on a wire."""

    def __init__(self, virtual_range, axes):
        self._build = lambda *_: SimPositioner(virtual_range, axes)

    @hookimpl
    def chamber_positioners(self):
        return [Driver("emulators-axes", "", Settings, self._build)]


@pytest.fixture
def make_chamber(make_bench, tmp_path):
    def make_chamber(name, terminals=TERMINALS, **receiver):
        bench = make_bench(
            name,
            terminals,
            instant_mount=True,
            sweep_time=0,
            efficiency=EFFICIENCY,
            reflection=REFLECTION,
            cable_loss_db=2,
        )
        ports = EMULATORS[name].ports
        axes = ("azimuth", "roll") if ports == 2 else ("azimuth", "roll", "probe")
        installed_plugins().register(Mount(bench.range, axes), "emulators-axes")
        stack.callback(installed_plugins().unregister, "emulators-axes")
        tables = bench.rack.bench({"driver": "emulators-axes"}, bench.table | receiver, ports)
        return bench, stack.enter_context(workspace_for(tmp_path, tables))

    with contextlib.ExitStack() as stack:
        yield make_chamber


def assert_true_result(result):
    assert result.status == "complete"
    assert [each.frequency_hz for each in result.results] == [1e9, 2.45e9]
    realized_dbi = DIRECTIVITY_DBI + 10 * math.log10(EFFICIENCY * (1 - REFLECTION**2))
    for each in result.results:
        assert each.directivity_dbi == pytest.approx(DIRECTIVITY_DBI, abs=0.01)
        assert each.realized_gain_dbi == pytest.approx(realized_dbi, abs=0.01)


@pytest.mark.parametrize("name", EVERY_EMULATOR)
def test_a_scan_gives_the_true_directivity_and_gain(name, make_chamber):
    bench, workspace = make_chamber(name)
    result = workspace.run(SCAN)
    assert_true_result(result)
    if "reflection" in bench.table:
        assert result.results[0].radiation_efficiency == pytest.approx(EFFICIENCY, abs=0.002)
    assert not getattr(bench.source, "output", False)


@pytest.mark.parametrize("name", ["znb", "librevna", "nanovna", "nanovna-v2", "power-meter"])
def test_a_link_dropped_in_a_scan_costs_nothing(name, make_chamber):
    bench, workspace = make_chamber(name, terminals=False)
    transmission, dropped = bench.range.transmission, []

    def hang_up_once(frequencies_hz):
        if not dropped and bench.range.axes["roll"].angle > 100:
            dropped.append(True)
            raise ConnectionError
        return transmission(frequencies_hz)

    bench.range.transmission = hang_up_once
    assert_true_result(workspace.run(SCAN))
    assert dropped


@pytest.mark.parametrize("name", ["pna", "copper-mountain", "fsv"])
def test_a_stop_in_a_long_sweep_ends_the_run_with_the_source_off(name, make_chamber):
    slow = {"dwell": 1000} if name == "fsv" else {}
    bench, workspace = make_chamber(name, timeout=3600, **slow)
    if not slow:
        bench.range.settings = bench.range.settings.model_copy(update={"sweep_time": 1000.0})
    control, begin = Control(), bench.device.begin

    def stop_soon(*arguments):
        threading.Timer(0.05, control.stop).start()
        begin(*arguments)

    bench.device.begin = stop_soon
    result = workspace.run(SCAN, control=control)
    assert (result.status, result.samples) == ("interrupted", 0)
    assert not bench.source.output
    assert not bench.device.busy
