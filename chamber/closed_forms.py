"""The small formulas of antenna work. Gains and efficiencies are ratios unless named in dB."""

import cmath
import math
from typing import Literal

from chamber.errors import InputError
from chamber.units import SPEED_OF_LIGHT

VACUUM_PERMEABILITY = 4e-7 * math.pi
HALF_WAVE_DIPOLE_DBI = 2.15


def wavelength_m(frequency_hz: float) -> float:
    _require_positive(frequency_hz=frequency_hz)
    return SPEED_OF_LIGHT / frequency_hz


def far_field_distance_m(size_m: float, frequency_hz: float) -> float:
    """2d²/λ, where d is the antenna's largest dimension."""
    _require_positive(size_m=size_m)
    return 2 * size_m**2 / wavelength_m(frequency_hz)


def reactive_distance_m(size_m: float, frequency_hz: float) -> float:
    """Where the reactive near field ends: 0.62√(d³/λ), but λ/2π for a small antenna."""
    _require_positive(size_m=size_m)
    wavelength = wavelength_m(frequency_hz)
    return max(0.62 * math.sqrt(size_m**3 / wavelength), wavelength / (2 * math.pi))


def field_region(
    distance_m: float, size_m: float, frequency_hz: float
) -> Literal["reactive", "radiating-near", "far"]:
    _require_positive(distance_m=distance_m)
    if distance_m < reactive_distance_m(size_m, frequency_hz):
        return "reactive"
    return "radiating-near" if distance_m < far_field_distance_m(size_m, frequency_hz) else "far"


def dbd(gain_dbi: float) -> float:
    """Gain over a half-wave dipole."""
    _require_finite(gain_dbi=gain_dbi)
    return gain_dbi - HALF_WAVE_DIPOLE_DBI


def beam_solid_angle_sr(directivity: float) -> float:
    _require_positive(directivity=directivity)
    return 4 * math.pi / directivity


def effective_area_m2(gain: float, frequency_hz: float) -> float:
    _require_not_negative(gain=gain)
    return wavelength_m(frequency_hz) ** 2 * gain / (4 * math.pi)


def kraus_directivity(first_deg: float, second_deg: float) -> float:
    """An estimate from the half-power beamwidths in two planes at right angles."""
    _require_beamwidths(first_deg, second_deg)
    return 41_000 / (first_deg * second_deg)


def tai_pereira_directivity(first_deg: float, second_deg: float) -> float:
    """An estimate from the half-power beamwidths in two planes at right angles."""
    _require_beamwidths(first_deg, second_deg)
    return 32 * math.log(2) / (math.radians(first_deg) ** 2 + math.radians(second_deg) ** 2)


def polarisation_loss_factor(
    first: tuple[complex, complex], second: tuple[complex, complex]
) -> float:
    """Between two fields (E_theta, E_phi) of any size, both taken as travelling the same way."""
    sizes = [math.hypot(abs(a), abs(b)) for a, b in (first, second)]
    if not all(0 < size < math.inf for size in sizes):
        raise InputError(f"A field must be finite and not zero; got {first} and {second}.")
    product = first[0] * second[0].conjugate() + first[1] * second[1].conjugate()
    return (abs(product) / sizes[0] / sizes[1]) ** 2


def path_loss_db(distance_m: float, frequency_hz: float) -> float:
    """Between isotropic antennas in free space."""
    _require_positive(distance_m=distance_m)
    return 20 * math.log10(4 * math.pi * distance_m / wavelength_m(frequency_hz))


def received_power_w(
    transmitted_w: float,
    transmit_gain: float,
    receive_gain: float,
    distance_m: float,
    frequency_hz: float,
    loss_factor: float = 1.0,
) -> float:
    """Friis's equation, for realized gains and a polarisation loss factor."""
    _require_not_negative(
        transmitted_w=transmitted_w, transmit_gain=transmit_gain, receive_gain=receive_gain
    )
    if not 0 <= loss_factor <= 1:
        raise InputError(f"loss_factor must be from 0 to 1, not {loss_factor}.")
    spreading = 10 ** (-path_loss_db(distance_m, frequency_hz) / 10)
    return transmitted_w * transmit_gain * receive_gain * spreading * loss_factor


def impedance_ohm(reflection: complex, reference_ohm: float = 50.0) -> complex:
    _require_finite(reflection=reflection)
    _require_positive(reference_ohm=reference_ohm)
    if reflection == 1:
        raise InputError("A reflection of 1 is an open circuit, whose impedance is infinite.")
    return reference_ohm * (1 + reflection) / (1 - reflection)


def reflection_coefficient(load_ohm: complex, reference_ohm: float = 50.0) -> complex:
    _require_positive(reference_ohm=reference_ohm)
    _require_finite(load_ohm=load_ohm)
    if load_ohm.real < 0:
        raise InputError(f"load_ohm must not have a negative resistance, as {load_ohm} has.")
    return (load_ohm - reference_ohm) / (load_ohm + reference_ohm)


def vswr(reflection: complex) -> float:
    _require_passive(reflection)
    return (1 + abs(reflection)) / (1 - abs(reflection))


def mismatch_loss_db(reflection: complex) -> float:
    _require_passive(reflection)
    return 10 * math.log10(1 / (1 - abs(reflection) ** 2))


def line_input_impedance_ohm(
    load_ohm: complex, wavelengths: float, line_ohm: float = 50.0, loss_db: float = 0.0
) -> complex:
    """A load seen through a line so many of its own wavelengths long, with this one-way loss."""
    _require_not_negative(wavelengths=wavelengths, loss_db=loss_db)
    _require_positive(line_ohm=line_ohm)
    there_and_back = 10 ** (-loss_db / 10) * cmath.exp(-4j * math.pi * wavelengths)
    return impedance_ohm(reflection_coefficient(load_ohm, line_ohm) * there_and_back, line_ohm)


def surface_resistance_ohm(frequency_hz: float, conductivity_s_per_m: float) -> float:
    _require_positive(frequency_hz=frequency_hz, conductivity_s_per_m=conductivity_s_per_m)
    return math.sqrt(math.pi * frequency_hz * VACUUM_PERMEABILITY / conductivity_s_per_m)


def wire_loss_ohm(
    length_m: float, radius_m: float, frequency_hz: float, conductivity_s_per_m: float
) -> float:
    """For a uniform current, in a wire much thicker than the skin depth."""
    _require_positive(length_m=length_m, radius_m=radius_m)
    surface = surface_resistance_ohm(frequency_hz, conductivity_s_per_m)
    return surface * length_m / (2 * math.pi * radius_m)


def half_wave_dipole_loss_ohm(
    radius_m: float, frequency_hz: float, conductivity_s_per_m: float
) -> float:
    """Its sinusoidal current loses half of what a uniform one would."""
    length_m = wavelength_m(frequency_hz) / 2
    return wire_loss_ohm(length_m, radius_m, frequency_hz, conductivity_s_per_m) / 2


def radiation_efficiency(radiation_ohm: float, loss_ohm: float) -> float:
    _require_positive(radiation_ohm=radiation_ohm)
    _require_not_negative(loss_ohm=loss_ohm)
    return radiation_ohm / (radiation_ohm + loss_ohm)


def _require_finite(**values: complex) -> None:
    for name, value in values.items():
        if not cmath.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {value}.")


def _require_positive(**values: float) -> None:
    _require_finite(**values)
    for name, value in values.items():
        if value <= 0:
            raise InputError(f"{name} must be above 0, not {value}.")


def _require_not_negative(**values: float) -> None:
    _require_finite(**values)
    for name, value in values.items():
        if value < 0:
            raise InputError(f"{name} must be 0 or more, not {value}.")


def _require_passive(reflection: complex) -> None:
    if not abs(reflection) < 1:
        raise InputError(f"reflection must be below 1 in size, not {reflection}. It is not in dB.")


def _require_beamwidths(*widths_deg: float) -> None:
    for width in widths_deg:
        if not 0 < width <= 360:
            raise InputError(f"A beamwidth must be above 0° and at most 360°, not {width}.")
