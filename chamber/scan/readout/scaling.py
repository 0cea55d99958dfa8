"""Puts a run's readings on an absolute scale: by a calibration, by Friis, or not at all."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from chamber.analysis.calibration import SAME_FREQUENCY, Calibration, path_loss_db
from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Scale
from chamber.arrays import Floats, Values
from chamber.drivers import SweepSetup
from chamber.errors import InputError
from chamber.scan.driving.setups import describe_changes
from chamber.scan.settings.bench import RangeSettings

_DAY_S = 86400


@dataclass(frozen=True, eq=False)
class Scaling:
    scale: Scale
    factors: Values
    """What to multiply readings by, shaped (frequency, port)."""
    uncertainty_db: Floats | None = None
    name: str | None = None
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Readings:
    """The circumstances of a run, as far as they bear on its scale."""

    setup: SweepSetup
    asked_hz: Floats
    """Where tables are looked up: the instrument's rounding must not step past their ends."""
    receiver: str
    range: RangeSettings
    active: bool
    simulated: bool
    taken_at: datetime


def friis_loss_db(site: RangeSettings, frequencies_hz: Floats) -> Floats | None:
    """From realized gain down to S21, without the cables. None if [range] does not say."""
    if site.distance is None or site.probe_gain_dbi is None:
        return None
    return path_loss_db(site.distance, frequencies_hz) - site.probe_gain_dbi


def stated_cable_loss_db(site: RangeSettings, ports: int) -> Floats:
    return np.broadcast_to(np.asarray(site.cable_loss_db, dtype=float), 2)[:ports]


def scaling_of(readings: Readings, calibration: Calibration | None) -> Scaling:
    if calibration:
        return _by_calibration(readings, calibration)
    setup, site = readings.setup, readings.range
    loss_db = friis_loss_db(site, setup.frequencies_hz)
    cables_db = stated_cable_loss_db(site, setup.ports)
    if loss_db is None:
        # Even with no gain, unequal cables would tilt the sum of the polarisations.
        balance = np.tile(10 ** ((cables_db - cables_db[0]) / 20), (len(setup.frequencies_hz), 1))
        return Scaling("relative", _for_readings(balance, setup))
    scale, credit_db = _scale_and_credit(readings)
    loss_db = loss_db[:, None] + cables_db - credit_db
    return Scaling(
        scale,
        _for_readings(10 ** (loss_db / 20), setup),
        np.full(len(setup.frequencies_hz), site.uncertainty_db),
        "Friis, from [range]",
    )


def _by_calibration(readings: Readings, calibration: Calibration) -> Scaling:
    setup, title = readings.setup, f'Calibration "{calibration.name}"'
    calibration.check_serves(setup.ports, readings.simulated)
    scale, credit_db = _scale_and_credit(readings)
    own_source_dbm = calibration.source_power_dbm
    if calibration.unit == "ratio":
        shift_db = -credit_db
    elif (
        setup.unit == "watt" and not readings.active and (scale == "eirp" or own_source_dbm is None)
    ):
        scale, shift_db = "realized-gain", 0.0  # The source's power is unknown, but cancels.
    elif own_source_dbm is not None:
        shift_db = own_source_dbm - 30 - credit_db
    else:
        raise InputError(
            f"{title} was made with a source of unknown power, so it serves only runs that use "
            "that source. Give [range] source_power_dbm, and calibrate again."
        )
    return Scaling(
        scale,
        _for_readings(calibration.factors(readings.asked_hz) * 10 ** (shift_db / 20), setup),
        calibration.uncertainty_at(readings.asked_hz),
        calibration.name,
        tuple(
            Notice(code=code, message=f"{title} {doubt}")
            for code, doubt in _doubts(readings, calibration).items()
        ),
    )


def _scale_and_credit(readings: Readings) -> tuple[Scale, float]:
    """The scale, and how many dB to take off the range's loss for it.

    Watts become gain where the power fed to the antenna is known, and else EIRP.
    """
    source_dbm = readings.range.source_power_dbm
    if readings.setup.unit == "ratio":
        return "realized-gain", 0.0
    if readings.active or source_dbm is None:
        return "eirp", readings.range.feed_loss_db
    return "realized-gain", source_dbm - 30


def _for_readings(field_factors: Values, setup: SweepSetup) -> Values:
    return field_factors if setup.phase else np.abs(field_factors) ** 2


def _doubts(readings: Readings, calibration: Calibration) -> dict[str, str]:
    doubts = {}
    then = {"receiver": calibration.receiver, **calibration.receiver_settings}
    now = {"receiver": readings.receiver, **readings.setup.settings}
    if calibration.distance_m and readings.range.distance:
        then["distance"], now["distance"] = calibration.distance_m, readings.range.distance
    if changes := describe_changes(then, now):
        doubts["calibration-settings"] = f"was made with other settings ({'; '.join(changes)})."

    apart_s = abs((readings.taken_at - calibration.created_at).total_seconds())
    if apart_s > readings.range.calibration_max_age:
        doubts["calibration-old"] = (
            f"was made {apart_s / _DAY_S:.0f} days from this run, which is more than "
            "[range] calibration_max_age. Calibrate again."
        )

    wanted, made = readings.asked_hz, np.array(calibration.frequencies_hz)
    nearest = made[np.rint(np.interp(wanted, made, np.arange(len(made)))).astype(int)]
    if between := int(np.sum(abs(nearest / wanted - 1) > SAME_FREQUENCY)):
        doubts["calibration-interpolated"] = (
            f"lacks {between} of the run's frequencies. It is interpolated there, which misses "
            "any ripple between its own."
        )
    return doubts
