"""Writes MSI Planet: the two cuts through a pattern's peak."""

from pathlib import Path

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.msi import OFF_THE_BEAM_DB
from chamber.sphere.vectors import unit_vectors

_DEEPEST_LOSS_DB = 99.99


def write(pattern: Pattern, path: Path) -> list[Notice]:
    from chamber.analysis.analyze import analyze

    if len(pattern.frequencies_hz) != 1:
        raise InputError("an MSI file holds one frequency. Choose it with --only.")
    result = analyze(pattern).results[0]
    gains = (result.realized_gain_dbi, result.gain_dbi, result.directivity_dbi)
    gain = next((each for each in gains if each is not None), None)
    horizontal, vertical, notices = _cuts(
        pattern, result.peak_theta_deg or 0, result.peak_phi_deg or 0
    )
    if gains[:2] == (None, None):
        instead = "its directivity is written as GAIN" if gain is not None else "GAIN is left out"
        notices.append(Notice(code="no-gain", message=f"The pattern has no gain, so {instead}."))
    peak = max(horizontal.max(), vertical.max())
    if not peak > 0:
        raise InputError("this pattern has no power in the two cuts of an MSI file.")
    name = " ".join("".join(c if c.isprintable() else " " for c in pattern.name).split())
    with path.open("w", encoding="cp1252", errors="replace", newline="\r\n") as file:
        file.write(f"NAME {name or 'antenna'}\n")
        if result.frequency_hz:
            file.write(f"FREQUENCY {result.frequency_hz / 1e6:.12g}\n")
        if gain is not None:
            file.write(f"GAIN {gain - fields.DIPOLE_DBI:.3f} dBd\n")
        for title, power in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
            losses = np.minimum(
                10 * np.log10(peak / np.maximum(power, peak * 1e-12)), _DEEPEST_LOSS_DB
            )
            file.write(f"{title} 360\n")
            file.writelines(f"{angle} {loss:.3f}\n" for angle, loss in enumerate(losses))
    return notices


def _cuts(
    pattern: Pattern, peak_theta: float, peak_phi: float
) -> tuple[Floats, Floats, list[Notice]]:
    """The power at each whole degree of the two cuts through the peak."""
    from chamber.analysis.evaluate import Evaluator

    evaluator, degrees = Evaluator(pattern, 0), np.arange(360.0)
    message = "An MSI file keeps only the total power in two cuts through the peak."
    # A planning tool expects the beam near the horizon, and a chamber usually has it along z.
    up = 1 if peak_theta < 90 else -1
    laid_down = abs(peak_theta - 90) > 60
    if laid_down:
        y = _unit_vector(peak_theta, peak_phi)[1]
        peak_theta = float(np.degrees(np.arccos(y)))
        message += f" The antenna is turned so that {'+-'[up < 0]}z is ahead and +y is up."

    def power(theta_deg: Floats | float, phi_deg: Floats | float) -> Floats:
        theta, phi = np.radians(np.broadcast_arrays(theta_deg, phi_deg))
        if laid_down:
            ahead, left, above = _unit_vector(theta_deg, phi_deg)
            theta, phi = np.arccos((up * ahead).clip(-1, 1)), np.arctan2(above, up * left)
        return np.asarray(evaluator.power(theta, phi))

    horizontal = power(round(peak_theta), -degrees)
    vertical = power(90 + degrees, 0)
    if not horizontal[0] >= np.nanmax(horizontal, initial=0) * 10 ** (-OFF_THE_BEAM_DB / 10):
        bearing = np.argmax(
            np.nan_to_num(horizontal / np.nanmax(horizontal, initial=1e-300)).round(9)
        )
        vertical = power(90 + degrees, -float(bearing))
    if np.isnan(horizontal).any() or np.isnan(vertical).any():
        raise InputError(
            "this pattern lacks part of the two cuts of an MSI file. Write it as .csv."
        )
    return horizontal, vertical, [Notice(code="cuts-only", message=message)]


def _unit_vector(theta_deg: Floats | float, phi_deg: Floats | float) -> Floats:
    return unit_vectors(*np.radians(np.broadcast_arrays(theta_deg, phi_deg))).T
