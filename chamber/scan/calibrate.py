"""Calibrates the range. Every method comes down to a known gain on the mount, and its reading."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from chamber.analysis.calibration import (
    Calibration,
    GainTable,
    PortCalibration,
    path_loss_db,
    three_antenna_gains,
)
from chamber.arrays import Floats, Values
from chamber.drivers import Arrangement, InstrumentError
from chamber.errors import InputError
from chamber.scan.driving.rig import Rig
from chamber.scan.readout.layout import setup_facts
from chamber.scan.readout.scaling import friis_loss_db, stated_cable_loss_db
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.scan.settings.mount import AxisSettings
from chamber.units import format_frequency

_SWEEPS = 16
# Student's t at 95% for that many sweeps.
_COVERAGE = 2.13
# A signal must be this many times the scatter of its sweeps: 10 dB.
_LEAST_SIGNAL = 3.16
_AIMED = "facing the probe, at the mount's centre, with both polarised horizontally"
_NAMES = {
    "standard": "the gain standard",
    "second": "the second antenna",
    "twin": "the probe's twin",
}


@dataclass(frozen=True, eq=False)
class _Reading:
    level_db: Floats
    phase_deg: Floats


def check_request(request: CalibrationRequest, bench: BenchSettings) -> None:
    """Refuse what cannot work before the operator is asked to do anything."""
    if request.standard:
        request.standard.at(np.array(request.frequencies_hz))
    needs = {"distance": request.method != "transfer", "probe_gain_dbi": request.method == "friis"}
    for key, needed in needs.items():
        if needed and getattr(bench.range, key) is None:
            raise InputError(
                f'The method "{request.method}" needs {key} in the bench file\'s [range].'
            )


def _within_limits(axis: AxisSettings, angle: float) -> float | None:
    """The angle, or the same one a turn away."""
    low, high = axis.limits
    return next((one for one in (angle, angle + 360, angle - 360) if low <= one <= high), None)


class Calibrator:
    def __init__(self, rig: Rig, request: CalibrationRequest) -> None:
        self._rig, self._request, self._site = rig, request, rig.settings.range
        self._receiver = rig.identify()["receiver"]
        # Tables are kept at the frequencies asked for, however the instrument rounds them.
        self._frequencies_hz = np.array(request.frequencies_hz)
        self._setup = rig.configure(self._frequencies_hz)
        self._ports = range(self._setup.ports)
        self._noise_db: list[Floats] = []
        self._gains: dict[str, Floats] = {}
        self._source_dbw = 0.0
        if self._setup.unit == "watt" and self._site.source_power_dbm is not None:
            self._source_dbw = self._site.source_power_dbm - 30
        elif self._setup.unit == "watt" and not (request.standard or request.measures_cables):
            raise InputError(
                "The receiver reads watts, so this needs [range] source_power_dbm, or --through."
            )

    def calibrate(self) -> Calibration:
        request = self._request
        if request.method != "friis":
            self._face_probe()  # Now, while no cable is joined across the chamber.
        cables = self._cables()
        if request.method == "friis":
            loss_db = friis_loss_db(self._site, self._setup.frequencies_hz)
            assert loss_db is not None
            ports, gain_db = cables, loss_db
        else:
            ports, gain_db = self._known_antenna(cables[0].level_db)

        stated = request.uncertainty_db
        own_db = self._site.uncertainty_db if stated is None else stated
        knows_source = self._setup.unit == "ratio" or self._site.source_power_dbm is not None
        knows_cables = knows_source and (request.measures_cables or request.method != "transfer")
        return Calibration(
            name=request.name,
            method=request.method,
            created_at=datetime.now(UTC),
            simulated=self._rig.settings.is_simulated(),
            frequencies_hz=self._frequencies_hz.tolist(),
            ports=[
                PortCalibration(
                    loss_db=(gain_db - port.level_db).tolist(),
                    phase_deg=((ports[0].phase_deg - port.phase_deg + 180) % 360 - 180).tolist(),
                    cable_loss_db=(self._source_dbw - cable.level_db).tolist()
                    if knows_cables
                    else None,
                )
                for port, cable in zip(ports, cables, strict=True)
            ],
            uncertainty_db=np.sqrt(
                np.full(len(gain_db), own_db**2) + sum(noise**2 for noise in self._noise_db)
            ).tolist(),
            unit=self._setup.unit,
            source_power_dbm=self._site.source_power_dbm,
            distance_m=self._site.distance,
            receiver=self._receiver,
            receiver_settings=setup_facts(self._setup)["settings"],
            antennas={
                name: GainTable(
                    frequencies_hz=self._frequencies_hz.tolist(), gain_dbi=gain.tolist()
                )
                for name, gain in self._gains.items()
            },
        )

    def _cables(self) -> list[_Reading]:
        """What each port reads with the cables joined: measured, or else as [range] states."""
        if not self._request.measures_cables:
            zero = np.zeros(len(self._frequencies_hz))
            losses = stated_cable_loss_db(self._site, self._setup.ports)
            return [_Reading(zero + self._source_dbw - loss, zero) for loss in losses]
        readings = []
        for port in self._ports:
            which = f" {('horizontal', 'vertical')[port]} port's" if len(self._ports) > 1 else "'s"
            self._rig.arrange(
                Arrangement(through_port=port),
                f"Join the antenna's cable to the probe{which} cable, with no antennas between.",
            )
            readings.append(self._read(port))
        return readings

    def _known_antenna(self, cables_db: Floats) -> tuple[list[_Reading], Floats]:
        """Each port's reading of an antenna, and that antenna's gain."""
        if self._request.standard:
            ports = self._each_port(Arrangement(on_mount="standard"))
            self._gains["standard"] = self._request.standard.at(self._frequencies_hz)
            return ports, self._gains["standard"]

        assert self._site.distance is not None
        to_gain_sum = path_loss_db(self._site.distance, self._setup.frequencies_hz) - cables_db
        if self._request.method == "two-antenna":
            ports = self._each_port(Arrangement(on_mount="twin"))
            self._gains["probe"] = (ports[0].level_db + to_gain_sum) / 2
            return ports, self._gains["probe"]

        self._set_up(Arrangement(on_mount="standard", as_probe="second"))
        standard_second = self._read(0).level_db + to_gain_sum
        self._set_up(Arrangement(on_mount="second"))
        second_probe = self._read(0).level_db + to_gain_sum
        ports = self._each_port(Arrangement(on_mount="standard"))
        gains = three_antenna_gains(standard_second, ports[0].level_db + to_gain_sum, second_probe)
        self._gains = dict(zip(("standard", "second", "probe"), gains, strict=True))
        return ports, self._gains["standard"]

    def _face_probe(self) -> None:
        bench = self._rig.settings
        zeros = {name: _within_limits(bench.mount.axis(name), 0.0) or 0.0 for name in bench.axes}
        if "probe" in zeros:
            zeros["probe"] = bench.mount.probe_angles[0]
        self._rig.move_to(zeros)

    def _set_up(self, arrangement: Arrangement) -> None:
        far_end = "the probe" if arrangement.as_probe == "probe" else _NAMES["second"]
        self._rig.arrange(
            arrangement,
            f"Connect {far_end} at the probe's place. Mount {_NAMES[arrangement.on_mount]} "
            f"{_AIMED}, and leave the chamber.",
        )

    def _each_port(self, arrangement: Arrangement) -> list[_Reading]:
        self._set_up(arrangement)
        readings = [self._read(0)]
        if len(self._ports) == 1:
            return readings
        settings = self._rig.settings
        if "roll" in settings.axes and (quarter := _within_limits(settings.mount.roll, 90.0)):
            self._rig.move_to({"roll": quarter})
        else:
            self._rig.arrange(
                Arrangement(on_mount=arrangement.on_mount, turned_deg=90.0),
                f"Turn {_NAMES[arrangement.on_mount]} a quarter turn clockwise, seen from the "
                "probe, and leave the chamber.",
            )
        # That turn points its field down, against the vertical port's sense.
        readings.append(self._read(1, sign=-1))
        self._face_probe()  # Or the next antenna would be mounted a quarter turn out.
        return readings

    def _read(self, port: int, sign: int = 1) -> _Reading:
        sweeps: Values = np.array([self._rig.sweep()[:, port] for _ in range(_SWEEPS)])
        mean, scatter = sweeps.mean(axis=0), sweeps.std(axis=0, ddof=1)
        if (weak := ~(abs(mean) > _LEAST_SIGNAL * scatter)).any():
            raise InstrumentError(
                f"At {format_frequency(self._frequencies_hz[weak][0])} there is no signal clear of "
                "the noise. Check the cables and the polarisation. No calibration was stored."
            )
        per_decade = 20 if self._setup.phase else 10
        relative_noise = scatter / abs(mean) / np.sqrt(_SWEEPS * (2 if self._setup.phase else 1))
        noise_db = _COVERAGE * per_decade / np.log(10) * relative_noise
        self._noise_db.append(noise_db)
        phase_deg = np.angle(sign * mean, deg=True) if self._setup.phase else np.zeros(len(mean))
        return _Reading(per_decade * np.log10(abs(mean)), phase_deg)
