"""What a scan relies on in a positioner. These tests move every axis."""

import math
from collections.abc import Iterator, Mapping
from typing import get_args

import pytest

from chamber.drivers import Axis, Clock, Homing, KnowsLimits, MotionStatus, Positioner, RealClock
from chamber.testing.conformance.instrument import check_closing, check_identity, opened

_POLL_S = 0.01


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
        with opened(positioner):
            yield positioner

    def test_axes_are_known_before_opening(self, positioner: Positioner) -> None:
        assert positioner.axes, "it drives no axis"
        assert set(positioner.axes) <= set(get_args(Axis)), f"unknown axis in {positioner.axes}"

    def test_closing_is_always_safe(self, positioner: Positioner) -> None:
        check_closing(positioner)

    def test_identity_is_steady(self, connected: Positioner) -> None:
        check_identity(connected)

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
