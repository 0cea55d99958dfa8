import pytest

from chamber.drivers import Context
from chamber.plugins import installed_plugins
from chamber.testing import PositionerConformance
from chamber_simulators import Rack
from chamber_simulators.emulators.registry import PositionerEmulator, find_emulators
from tests.plugins.positioners.rigging import EMULATORS, WoundClock, let_it_brake
from tests.plugins.support import build


class TestEmulated(PositionerConformance):
    @pytest.fixture(params=EMULATORS)
    def emulator(self, request):
        return find_emulators(PositionerEmulator)[request.param]

    @pytest.fixture
    def clock(self):
        return WoundClock()

    @pytest.fixture
    def positioner(self, emulator, clock, tmp_path):
        with Rack(clock=clock, terminals=True) as rack:
            table = emulator.start(rack, ("azimuth", "roll")[: emulator.max_axes])
            let_it_brake(rack.servers[0].device, clock)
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
