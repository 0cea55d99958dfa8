import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import ValidationError
from sqlalchemy import create_engine, text
from sqlalchemy.exc import OperationalError

from chamber.drivers import Arrangement, BadReadingError, InstrumentError, LinkError, MotionError
from chamber.testing import PositionerConformance, ReceiverConformance
from chamber_simulators.settings import SimulatorSettings
from tests.simulators.sim import build

F = np.array([299_792_458.0])
# Friis, for a gain of 9, a probe of 10 dBi and a range of three wavelengths.
BORESIGHT = 9 * 10 / (4 * np.pi * 3) ** 2


class TestSimPositioner(PositionerConformance):
    @pytest.fixture
    def sim(self):
        return build(polarisation="rotating")

    @pytest.fixture
    def clock(self, sim):
        return sim.clock

    @pytest.fixture
    def positioner(self, sim):
        return sim.positioner


class TestSimReceiver(ReceiverConformance):
    @pytest.fixture(
        params=[{}, {"phase": False}, {"transmit_power_dbm": 0}, {"polarisation": "single"}],
        ids=["fields", "power", "active", "one port"],
    )
    def receiver(self, request):
        return build(**request.param).receiver

    @pytest.fixture
    def change_signal(self, receiver):
        return lambda: receiver.range.arrange(Arrangement(probe_deg=60))


def opened(**settings):
    sim = build(**settings)
    sim.positioner.open()
    sim.receiver.open()
    sim.setup = sim.receiver.configure(F)
    return sim


def succeed(call, *arguments):
    while True:
        try:
            return call(*arguments)
        except LinkError:
            pass


def fail(call):
    with pytest.raises(LinkError) as caught:
        list(iter(lambda: call() is None, True))
    return caught.value


@pytest.mark.parametrize(
    ("mount", "polarisation", "axes", "ports"),
    [
        ("roll-over-azimuth", "dual-port", ("azimuth", "roll"), 2),
        ("elevation-over-azimuth", "rotating", ("azimuth", "elevation", "probe"), 1),
        ("turntable", "two-pass", ("azimuth",), 1),
    ],
)
def test_axes_and_ports_follow_the_bench(mount, polarisation, axes, ports):
    sim = opened(mount=mount, polarisation=polarisation)
    assert (sim.positioner.axes, sim.setup.ports) == (axes, ports)


def test_the_receiver_sees_where_the_positioner_went_and_a_sweep_takes_its_time():
    sim = opened(phase=False, instant_mount=True)
    sim.positioner.start_move({"azimuth": 90, "roll": 90})
    assert sim.receiver.sweep()[0] == pytest.approx([0, BORESIGHT / 2**8])
    assert sim.clock.now() == 0.1
    assert sim.receiver.true_directivity_dbi(F[0]) == pytest.approx(10 * math.log10(9))


def test_a_controller_that_wraps_takes_the_shorter_way():
    sim = opened(roll=SimpleNamespace(wraps=True), instant_mount=True)
    sim.positioner.start_move({"roll": 350})
    assert sim.positioner.status().angles["roll"] == 350
    assert sim.positioner.range.axes["roll"].true_angle == -10


def test_an_active_device_is_read_in_watts_and_has_no_s11():
    sim = opened(transmit_power_dbm=20, efficiency=0.5)
    assert (sim.setup.unit, sim.setup.phase) == ("watt", False)
    assert sim.receiver.sweep()[0, 0] == pytest.approx(0.1 * 0.5 * BORESIGHT)
    assert sim.receiver.reflection() is None


@pytest.mark.parametrize(("operator", "expected"), [(False, []), (True, ["Turn the probe."])])
def test_the_operator_is_asked_only_if_wanted(operator, expected):
    asked = []
    sim = opened(operator=operator, ask=asked.append, phase=False)
    sim.receiver.arrange(Arrangement(probe_deg=90), "Turn the probe.")
    assert asked == expected
    assert sim.receiver.sweep()[0] == pytest.approx([0, BORESIGHT])


def test_timeouts_come_at_the_stated_rate_and_repeat_with_the_seed():
    def outcomes(seed):
        sim = build(seed=seed, faults={"timeout_rate": 0.05})
        sim.positioner.open()
        waited_s = []
        for _ in range(2000):
            succeed(sim.positioner.status)
            waited_s.append(sim.clock.now())
        return waited_s

    assert outcomes(1) == outcomes(1) != outcomes(2)
    assert outcomes(1)[-1] == pytest.approx(2000 * 0.05 / 0.95, rel=0.25)


def test_after_a_timeout_traces_are_stale_until_the_receiver_is_reconnected():
    sim = build(phase=False, instant_mount=True, faults={"timeout_rate": 0.3})
    receiver = sim.receiver
    receiver.open()
    succeed(receiver.configure, F)
    fail(receiver.sweep)
    receiver.range.axes["azimuth"].move_to(180)
    sweeps = []
    with pytest.raises(LinkError):  # noqa: PT012
        while True:
            sweeps.append(receiver.sweep()[0, 0])
    assert sweeps[:2] == pytest.approx([BORESIGHT, 0])

    receiver.range.axes["azimuth"].move_to(0)
    receiver.close()
    receiver.open()
    succeed(receiver.configure, F)
    assert succeed(receiver.sweep)[0, 0] == pytest.approx(BORESIGHT)


def test_a_dropped_link_stays_down_and_loses_the_configuration():
    sim = opened(faults={"drop_rate": 0.05})
    assert "dropped" in str(fail(sim.receiver.sweep))
    with pytest.raises(LinkError, match="not connected"):
        sim.receiver.identify()
    sim.receiver.open()
    with pytest.raises(InstrumentError, match="before configure"):
        sim.receiver.sweep()


def test_bad_readings_are_nan_or_scpis_not_a_number():
    sim = opened(phase=False, faults={"invalid_rate": 1})
    assert {str(sim.receiver.sweep().max()) for _ in range(2)} == {"nan", "9.91e+37"}
    with pytest.raises(BadReadingError):
        sim.positioner.status()


def test_a_stalled_axis_stops_half_way_and_says_that_it_moves():
    sim = opened(faults={"stall_at_move": 2})
    for target in (0, 10, 30):
        sim.positioner.start_move({"roll": target})
        sim.clock.sleep(100)
    status = sim.positioner.status()
    assert (status.angles["roll"], status.moving) == (20, True)
    sim.positioner.stop()
    assert not sim.positioner.status().moving


def test_a_limit_switch_is_an_alarm_once_it_is_reached():
    sim = opened(faults={"limit_at_move": 1})
    sim.positioner.start_move({"azimuth": 0, "roll": 30})
    assert sim.positioner.status().moving
    sim.clock.sleep(100)
    with pytest.raises(MotionError, match=r"roll met a limit switch at 15\.0°"):
        sim.positioner.status()


def test_a_failed_receiver_is_not_mended_by_reconnecting():
    sim = opened(faults={"fail_after_sweeps": 1})
    sim.receiver.sweep()
    for _ in range(2):
        with pytest.raises(InstrumentError, match="failed after 1 sweeps"):
            sim.receiver.sweep()
        sim.receiver.close()
        sim.receiver.open()
        sim.receiver.configure(F)


@pytest.mark.parametrize("ending", ["stop", "close"])
def test_the_disk_is_full_for_the_workspaces_database_until_the_scan_ends(tmp_path, ending):
    def grow(engine):
        with engine.begin() as connection:
            connection.execute(text("CREATE TABLE IF NOT EXISTS t (x)"))
            connection.execute(text("INSERT INTO t VALUES (zeroblob(50000))"))

    ours, another = (create_engine(f"sqlite:///{tmp_path / n}") for n in ("chamber.db", "x.db"))
    sim = opened(faults={"disk_full_after_sweeps": 1})
    sim.receiver.sweep()
    grow(ours)
    sim.receiver.sweep()
    try:
        grow(another)
        with pytest.raises(OperationalError, match="disk is full"):
            grow(ours)
    finally:
        getattr(sim.receiver, ending)()
    grow(ours)
    ours.dispose()
    another.dispose()


def test_the_journal_records_what_the_instruments_were_told(tmp_path):
    sim = opened(journal=tmp_path / "journal.jsonl", sweep_time=3)
    sim.positioner.start_move({"roll": 100})
    sim.receiver.sweep()
    sim.positioner.stop()
    sim.receiver.stop()
    lines = (tmp_path / "journal.jsonl").read_text(encoding="utf-8").splitlines()
    assert list(map(json.loads, lines)) == [
        {"event": "source-on", "time_s": 0},
        {"event": "move", "time_s": 0, "targets": {"roll": 100}},
        {"event": "sweep", "time_s": 0},
        {"event": "halt", "time_s": 3, "angles": {"azimuth": 0, "roll": 50}, "was_moving": True},
        {"event": "source-off", "time_s": 3},
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"antenna": "dipoles"}, "needs `file`"),
        ({"file": "a.csv"}, 'only with antenna = "dipoles"'),
        ({"antenna": "dipoles", "file": "a.csv", "design_frequency": 1e9}, "a file fixes its size"),
        ({"efficiency": 60}, "less than or equal to 1"),
    ],
)
def test_settings_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        SimulatorSettings(**settings)
