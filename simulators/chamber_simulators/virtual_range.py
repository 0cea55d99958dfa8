"""The simulated chamber: a mount, an antenna on it, a probe and the cables between."""

import cmath
import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber.drivers import Arrangement, Axis, Clock
from chamber.units import SPEED_OF_LIGHT
from chamber_simulators.antennas.antenna import Antenna
from chamber_simulators.axis import REFERENCE_ACCELERATION, REFERENCE_SPEED, SimulatedAxis
from chamber_simulators.rotations import about_x, about_y, about_z
from chamber_simulators.settings import SimulatorSettings

MOUNT_AXES: dict[str, tuple[Axis, ...]] = {
    "roll-over-azimuth": ("azimuth", "roll"),
    "elevation-over-azimuth": ("azimuth", "elevation"),
    "turntable": ("azimuth",),
}
DEFAULT_MOUNT = "roll-over-azimuth"


def first_given(*values: Any) -> Any:
    return next(value for value in values if value is not None)


@dataclass(frozen=True)
class _Link:
    """All of a sweep that does not depend on the axes."""

    frequencies_hz: Floats
    arrangement: Arrangement
    field: Callable[[Floats], Complexes]
    path: Complexes
    noise: Floats | None


class VirtualRange:
    """It is as `bench`'s mount and range tables describe it, unless the settings say otherwise."""

    def __init__(
        self,
        settings: SimulatorSettings,
        clock: Clock,
        mount_kind: str = DEFAULT_MOUNT,
        bench: Mapping[str, Any] | None = None,
    ) -> None:
        self.settings = settings
        self.clock = clock
        self.mount_kind = mount_kind
        self.antenna = Antenna(settings)
        self.arrangement = Arrangement()
        self._bench = bench or {}
        self.axes: dict[Axis, SimulatedAxis] = {name: self._axis(name) for name in get_args(Axis)}

        self.distance_m: float = self._range_value("distance", 3.0)
        self.probe_gain_dbi: float = self._range_value("probe_gain_dbi", 10.0)
        loss_db = np.array(self._range_value("cable_loss_db", 0.0))
        self._cables = 10 ** (-loss_db / 20) * np.exp(1j * np.radians(settings.cable_phase))

        self._began_s = clock.now()
        self._random = np.random.default_rng(settings.seed)
        self._link: _Link | None = None
        self._lock = threading.Lock()

    def arrange(self, arrangement: Arrangement) -> None:
        self.arrangement = arrangement

    def true_directivity(self, frequency_hz: float) -> float:
        """The peak directivity of the antenna under test, as a ratio."""
        return self.antenna.directivity(frequency_hz)

    def fed_power_w(self) -> float:
        """For absolute readings: an active antenna's own power, or else the source's."""
        own_dbm = self.settings.transmit_power_dbm
        source_dbm = getattr(self._bench.get("range"), "source_power_dbm", None)
        if own_dbm is not None:  # It has no feed cable, whose loss is in every path.
            own_dbm += getattr(self._bench.get("range"), "feed_loss_db", 0.0)
        if self.arrangement.on_mount == "antenna" and self.arrangement.through_port is None:
            return 1e-3 * math.pow(10, first_given(own_dbm, source_dbm, 0.0) / 10)
        return 1e-3 * math.pow(10, first_given(source_dbm, own_dbm, 0.0) / 10)

    def reflection(self, frequencies_hz: Floats) -> Complexes:
        """S11 of what is on the mount. Only the antenna under test is mismatched."""
        if self.arrangement.on_mount != "antenna" or self.arrangement.through_port is not None:
            return np.zeros(len(frequencies_hz), dtype=complex)
        return self.antenna.reflection(np.asarray(frequencies_hz, dtype=float))

    def transmission(self, frequencies_hz: Floats) -> Complexes:
        """S21 where the axes are now, shaped (frequency, port). It takes no simulated time."""
        with self._lock:
            link = self._link_at(frequencies_hz)
            if link.arrangement.through_port is None:
                frame = self._probe_frame()
                s21 = link.field(frame[2]) @ frame[:2].T * link.path
            else:
                joined = np.arange(2) == link.arrangement.through_port
                s21 = np.tile(self._cables * joined, (len(frequencies_hz), 1))
            s21 *= self._drift()
            if link.noise is not None:
                s21 += link.noise * self._random.normal(size=(len(s21), 4)).view(complex)
            return np.asarray(s21)

    def _probe_frame(self) -> Floats:
        """Rows: the two ports' polarisations and the way to the probe, seen by the antenna."""
        to_range = about_y(-self._mount_angle("azimuth"))
        if self.mount_kind == "roll-over-azimuth":
            to_range = to_range @ about_z(-self._mount_angle("roll"))
        elif self.mount_kind == "elevation-over-azimuth":
            to_range = to_range @ about_x(self._mount_angle("elevation"))
        if self.arrangement.turned_deg:
            to_range = to_range @ about_z(-self.arrangement.turned_deg)
        probe_deg = self._mount_angle("probe") + self.arrangement.probe_deg
        return about_z(-probe_deg) @ to_range if probe_deg else to_range

    def _mount_angle(self, name: Axis) -> float:
        offset, sign = self.axis_setting(name, "offset", 0.0), self.axis_setting(name, "sign", 1)
        return (self.axes[name].true_angle - offset) * sign

    def _drift(self) -> complex:
        hours = (self.clock.now() - self._began_s) / 3600
        level_db = min(self.settings.drift_db_per_hour * hours, 300.0)
        phase = math.radians(self.settings.drift_deg_per_hour * hours)
        return cmath.rect(10 ** (level_db / 20), phase)

    def _link_at(self, frequencies_hz: Floats) -> _Link:
        link = self._link
        if (
            link is None
            or link.arrangement is not self.arrangement
            or not np.array_equal(link.frequencies_hz, frequencies_hz)
        ):
            link = self._link = self._new_link(np.array(frequencies_hz, dtype=float))
        return link

    def _new_link(self, frequencies_hz: Floats) -> _Link:
        arrangement, settings = self.arrangement, self.settings
        gains_dbi = {
            "probe": self.probe_gain_dbi,
            "twin": self.probe_gain_dbi,
            "standard": settings.standard_gain_dbi,
            "second": settings.second_gain_dbi,
        }
        kr = 2 * np.pi * frequencies_hz[:, None] / SPEED_OF_LIGHT * self.distance_m
        free_space = np.exp(-1j * kr) / (2 * kr)
        path = free_space * self._cables * 10 ** (gains_dbi[arrangement.as_probe] / 20)

        if arrangement.on_mount == "antenna":
            field = self.antenna.pattern(frequencies_hz)
        else:
            field = self._reference.pattern(frequencies_hz)
            boresight = np.abs(field(np.array([0.0, 0.0, 1.0]))[:, :1])
            path *= 10 ** (gains_dbi[arrangement.on_mount] / 20) / boresight

        noise = None
        if settings.snr_db is not None:
            # The receiver's noise is the same in both ports, whatever is on the mount.
            gain = self.antenna.peak_gain(frequencies_hz)[:, None] * 10 ** (gains_dbi["probe"] / 10)
            peak = np.sqrt(gain) * np.abs(free_space) * np.abs(self._cables).max()
            noise = peak * 10 ** (-settings.snr_db / 20) / math.sqrt(2)
        return _Link(frequencies_hz, arrangement, field, path, noise)

    @cached_property
    def _reference(self) -> Antenna:
        """The shape of every antenna that a calibration puts on the mount."""
        return Antenna(SimulatorSettings(antenna="beam"))

    def _axis(self, name: Axis) -> SimulatedAxis:
        settings = self.settings
        speed = settings.speed or self.axis_setting(name, "speed", REFERENCE_SPEED)
        acceleration = settings.acceleration or self.axis_setting(
            name, "acceleration", REFERENCE_ACCELERATION
        )
        return SimulatedAxis(
            self.clock,
            speed=math.inf if settings.instant_mount else speed,
            acceleration=math.inf if settings.instant_mount else acceleration,
            backlash=settings.backlash,
            position_error=settings.position_error,
            zero_shift=settings.faults.zero_shift.get(name, 0.0),
            seed=(settings.seed, 1 + get_args(Axis).index(name)),
        )

    def axis_setting(self, name: Axis, key: str, default: float) -> float:
        """From the bench file's table for this axis."""
        table = getattr(self._bench.get("mount"), name, None)
        return float(first_given(getattr(table, key, None), default))

    def _range_value(self, key: str, default: float) -> Any:
        stated = getattr(self._bench.get("range"), key, None)
        return first_given(getattr(self.settings, key), stated, default)
