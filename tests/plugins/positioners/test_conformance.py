import pytest

from chamber.drivers import Context
from chamber.plugins import installed_plugins
from chamber.testing.conformance import PositionerConformance
from chamber_simulators.emulators.registry import PositionerEmulator, Site, find_emulators
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange
from tests.plugins.positioners.rigging import EMULATORS, WoundClock, build, overhear


class TestEmulated(PositionerConformance):
    @pytest.fixture(params=EMULATORS)
    def emulator(self, request):
        return find_emulators(PositionerEmulator)[request.param]

    @pytest.fixture
    def clock(self):
        return WoundClock()

    @pytest.fixture
    def positioner(self, emulator, clock, tmp_path):
        with Site(VirtualRange(SimulatorSettings(), clock), terminals=True) as site:
            table = emulator.start(site, ("azimuth", "roll")[: emulator.max_axes])
            overhear(site.servers[0].device, clock, bytearray())
            yield build(Context(clock, lambda instruction: None, folder=tmp_path), **table)


class TestManual(PositionerConformance):
    test_stop_halts_a_move_and_the_next_one_works = None  # The operator ends each move.

    @pytest.fixture
    def positioner(self):
        return build(Context(ask=lambda instruction: None), "manual", axes=["azimuth", "roll"])


def test_every_bundled_positioner_is_covered():
    offered = installed_plugins().collect("chamber_positioners")
    bundled = {each.name for each in offered if each.build.__module__.startswith("chamber_plugins")}
    assert bundled == {*EMULATORS, "manual"} - {"fluidnc"}
    assert set(find_emulators(PositionerEmulator)) == set(EMULATORS)
