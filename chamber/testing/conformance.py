"""What a scan relies on in a driver, as pytest classes to inherit from.

Name the subclass Test..., and give it a fixture that yields the driver, built but not open.
The positioner's tests move every axis.
"""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar, get_args

import numpy as np
import pytest

from chamber.arrays import Floats
from chamber.drivers import (
    Axis,
    Clock,
    Homing,
    InstrumentError,
    KnowsLimits,
    MeasuresReflection,
    MotionStatus,
    Positioner,
    RealClock,
    Receiver,
    SweepSetup,
)

InstrumentT = TypeVar("InstrumentT", Positioner, Receiver)

_POLL_S = 0.01
# SCPI instruments write 9.9e37 and 9.91e37 where they have no value.
_NOT_DATA = 1e30


@contextlib.contextmanager
def _connected(instrument: InstrumentT) -> Iterator[InstrumentT]:
    instrument.open()
    try:
        yield instrument
    finally:
        with contextlib.suppress(InstrumentError):
            instrument.stop()
        instrument.close()


def _check_identity(instrument: Positioner | Receiver) -> None:
    identity = instrument.identify()
    assert identity.strip(), "identify() is empty"
    assert identity.isprintable(), f"identify() has control characters: {identity!r}"
    instrument.close()
    instrument.open()
    assert instrument.identify() == identity, "a resumed run must find the same identity"


def _check_closing(instrument: Positioner | Receiver) -> None:
    instrument.close()
    instrument.open()
    instrument.close()
    instrument.close()
    with _connected(instrument):  # type: ignore[type-var]
        assert instrument.identify(), "it does not answer after being closed and opened"


class PositionerConformance:
    """Needs a fixture called `positioner`."""

    angles = (10.0, 40.0)
    """A near and a far target, for every axis. The far move must last long enough to stop it."""
    tolerance_deg = 0.1
    deadline_s = 120.0

    @pytest.fixture
    def clock(self) -> Clock:
        """The clock that the positioner moves by."""
        return RealClock()

    @pytest.fixture
    def connected(self, positioner: Positioner) -> Iterator[Positioner]:
        with _connected(positioner):
            yield positioner

    def test_axes_are_known_before_opening(self, positioner: Positioner) -> None:
        assert positioner.axes, "it drives no axis"
        assert set(positioner.axes) <= set(get_args(Axis)), f"unknown axis in {positioner.axes}"

    def test_closing_is_always_safe(self, positioner: Positioner) -> None:
        _check_closing(positioner)

    def test_identity_is_steady(self, connected: Positioner) -> None:
        _check_identity(connected)

    def test_status_gives_every_axis_at_rest(self, connected: Positioner) -> None:
        status = connected.status()
        assert set(status.angles) == set(connected.axes), "status() must give every axis"
        assert all(map(math.isfinite, status.angles.values())), f"not angles: {status.angles}"
        assert not status.moving, "opening must move nothing"

    def test_moves_are_absolute_and_busy_to_the_end(
        self, connected: Positioner, clock: Clock
    ) -> None:
        near, far = self.angles
        for angle in (near, far, near, near):
            self._move(connected, clock, dict.fromkeys(connected.axes, angle))

    def test_other_axes_stay_put(self, connected: Positioner, clock: Clock) -> None:
        near, far = self.angles
        expected = dict(connected.status().angles)
        for place, axis in enumerate(connected.axes):
            expected[axis] = far if place % 2 else near
            self._move(connected, clock, {axis: expected[axis]})
            self._check_angles(connected.status(), expected, f"after moving only {axis}")

    def test_stop_halts_a_move_and_the_next_one_works(
        self, connected: Positioner, clock: Clock
    ) -> None:
        near, far = (dict.fromkeys(connected.axes, angle) for angle in self.angles)
        self._move(connected, clock, near)
        connected.start_move(far)
        connected.stop()
        halted = self._rest(connected, clock)
        for axis, target in far.items():
            assert abs(halted.angles[axis] - target) > self.tolerance_deg, (
                f"{axis} ran on to its target: start_move() must not wait, and stop() must halt it"
            )
        clock.sleep(10 * _POLL_S)
        self._check_angles(connected.status(), halted.angles, "some time after stop()")
        self._move(connected, clock, near)

    def test_stop_at_rest_is_harmless(self, connected: Positioner, clock: Clock) -> None:
        before = connected.status().angles
        connected.stop()
        connected.stop()
        self._check_angles(self._rest(connected, clock), before, "after stop() at rest")
        self._move(connected, clock, dict.fromkeys(connected.axes, self.angles[0]))

    def test_reconnecting_keeps_the_position(self, connected: Positioner, clock: Clock) -> None:
        near = dict.fromkeys(connected.axes, self.angles[0])
        self._move(connected, clock, near)
        connected.close()
        connected.open()
        self._check_angles(connected.status(), near, "after close() and open()")

    def test_limits_and_homing_where_offered(self, connected: Positioner, clock: Clock) -> None:
        if isinstance(connected, KnowsLimits):
            for axis, (low, high) in connected.limits().items():
                assert axis in connected.axes, f"limits() names {axis}, which it does not drive"
                assert low < high, f"the limits of {axis} are the wrong way round"
        near = dict.fromkeys(connected.axes, self.angles[0])
        if isinstance(connected, Homing):
            connected.start_homing()
            home = self._rest(connected, clock).angles
            self._move(connected, clock, near)
            connected.start_homing()
            self._check_angles(self._rest(connected, clock), home, "after homing again")
        self._move(connected, clock, near)

    def _move(self, positioner: Positioner, clock: Clock, targets: Mapping[Axis, float]) -> None:
        positioner.start_move(targets)
        self._check_angles(self._rest(positioner, clock), targets, "when `moving` went false")

    def _rest(self, positioner: Positioner, clock: Clock) -> MotionStatus:
        deadline = clock.now() + self.deadline_s
        while (status := positioner.status()).moving:
            assert clock.now() < deadline, f"still moving after {self.deadline_s:g} s"
            clock.sleep(_POLL_S)
        return status

    def _check_angles(self, status: MotionStatus, angles: Mapping[Axis, float], when: str) -> None:
        for axis, angle in angles.items():
            found = status.angles[axis]
            assert abs(found - angle) <= self.tolerance_deg, (
                f"{axis} is at {found:g}°, not {angle:g}°, {when}"
            )


class ReceiverConformance:
    """Needs a fixture called `receiver`, which must see a signal."""

    frequencies_hz: Sequence[float] | Floats = (1.0e9, 1.1e9, 1.35e9)
    """Unevenly spaced, and within the instrument's range."""

    @pytest.fixture
    def connected(self, receiver: Receiver) -> Iterator[Receiver]:
        with _connected(receiver):
            yield receiver

    def test_closing_is_always_safe(self, receiver: Receiver) -> None:
        _check_closing(receiver)

    def test_identity_is_steady(self, connected: Receiver) -> None:
        _check_identity(connected)

    def test_sweeps_match_the_setup(self, connected: Receiver) -> None:
        setup = self._measure(connected, self.frequencies_hz)
        self._check_sweep(connected, setup)

    def test_frequencies_can_change_and_be_one(self, connected: Receiver) -> None:
        self._measure(connected, self.frequencies_hz)
        self._measure(connected, self.frequencies_hz[-1:])
        self._measure(connected, self.frequencies_hz)

    def test_a_sweep_is_the_callers_to_keep(self, connected: Receiver) -> None:
        self._measure(connected, self.frequencies_hz)
        first, second = connected.sweep(), connected.sweep()
        assert not np.shares_memory(first, second), "sweep() must not reuse its buffer"

    def test_it_measures_again_after_stop(self, connected: Receiver) -> None:
        connected.stop()
        self._measure(connected, self.frequencies_hz)
        connected.stop()
        connected.stop()
        self._measure(connected, self.frequencies_hz)

    def test_reconnecting_gives_the_same_setup(self, connected: Receiver) -> None:
        before = self._measure(connected, self.frequencies_hz)
        connected.close()
        connected.open()
        after = self._measure(connected, self.frequencies_hz)
        assert np.array_equal(after.frequencies_hz, before.frequencies_hz), "frequencies changed"
        for name in ("ports", "phase", "unit", "settings"):
            assert getattr(after, name) == getattr(before, name), f"the setup's {name} changed"

    def test_reflection_where_offered(self, connected: Receiver) -> None:
        setup = self._measure(connected, self.frequencies_hz)
        if (
            isinstance(connected, MeasuresReflection)
            and (s11 := connected.reflection()) is not None
        ):
            assert s11.shape == setup.frequencies_hz.shape, "expected one S11 for each frequency"
            assert (abs(s11) < _NOT_DATA).all(), f"not data: {s11}"
        self._check_sweep(connected, setup)

    def _measure(self, receiver: Receiver, frequencies_hz: Sequence[float] | Floats) -> SweepSetup:
        asked = np.array(frequencies_hz, dtype=float)
        setup = receiver.configure(asked)
        assert setup.frequencies_hz.shape == asked.shape, "expected one frequency for each asked"
        assert np.allclose(setup.frequencies_hz, asked, rtol=1e-4), (
            f"asked for {asked} Hz and was given {setup.frequencies_hz}"
        )
        assert setup.ports in (1, 2), f"a receiver has one port or two, not {setup.ports}"
        assert 0 <= setup.sweep_time_s < math.inf, f"not a sweep time: {setup.sweep_time_s}"
        self._check_sweep(receiver, setup)
        return setup

    def _check_sweep(self, receiver: Receiver, setup: SweepSetup) -> None:
        values = receiver.sweep()
        shape = (len(setup.frequencies_hz), setup.ports)
        assert values.shape == shape, f"expected (frequency, port) = {shape}, not {values.shape}"
        assert np.iscomplexobj(values) == setup.phase, "fields are complex and powers are real"
        assert (abs(values) < _NOT_DATA).all(), f"not data: {values}"
        assert setup.phase or (values >= 0).all(), "powers are linear, not in dB"
        assert values.any(), "the sweep holds nothing but zeros"
