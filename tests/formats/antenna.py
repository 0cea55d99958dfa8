"""A closed-form antenna with no symmetry, and ways to write it down and check what was read."""

import numpy as np

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.pattern import Pattern
from chamber.formats.files import read_pattern_bytes
from chamber.formats.options import ReadOptions
from tests.sphere.antennas import Dipoles

ANTENNA = Dipoles(
    np.array([[0.1, 0, 0.05], [-0.1, 0.12, -0.1], [0, -0.05, 0.15]]),
    np.array([[1, 0.3j, 0.2], [0.5j, 1, -0.3], [0.2, -0.4, 0.8j]]),
)
EFFICIENCY = 0.6


def field(theta_deg, phi_deg):
    """Scaled to gain. At any theta it is continuous through the poles."""
    raw = ANTENNA.field(np.radians(theta_deg), np.radians(phi_deg))
    return raw * np.sqrt(EFFICIENCY / ANTENNA.mean_power)


def gain(theta_deg, phi_deg):
    return (np.abs(field(theta_deg, phi_deg)) ** 2).sum(-1)


def db(power):
    return 10 * np.log10(power)


def mesh(theta=range(0, 181, 15), phi=range(0, 360, 15)):
    """Theta is the inner loop."""
    return tuple(axis.ravel() for axis in np.meshgrid(np.array(theta, float), np.array(phi, float)))


def parts(fields):
    return np.ascontiguousarray(fields).view(float).T


def rows(*columns, separator=",", digits=".10g"):
    return "".join(
        separator.join(c if isinstance(c, str) else format(c, digits) for c in row) + "\n"
        for row in zip(*columns, strict=True)
    )


def gain_csv(theta=None, phi=None, heading="Theta (deg),Phi (deg),Gain (dBi)"):
    if theta is None:
        theta, phi = mesh()
    return f"{heading}\n{rows(theta, phi, db(gain(theta, phi)))}"


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_pattern_bytes(data, "antenna.txt", ReadOptions(**options))


def pattern_on(grid, frequencies=(2e9,), **keywords):
    fields = field(np.degrees(grid.point_theta), np.degrees(grid.point_phi))
    values = np.array([fields * 0.9**i for i in range(len(frequencies))])
    return Pattern(grid, np.array(frequencies), values, **({"scale": "gain"} | keywords))


def directions(pattern):
    return np.degrees(pattern.grid.point_theta), np.degrees(pattern.grid.point_phi)


def assert_fields(pattern, factor=1.0, within=1e-7, index=0):
    expected = factor * field(*directions(pattern))
    np.testing.assert_allclose(pattern.values[index], expected, atol=within * abs(factor), rtol=0)


def assert_power(pattern, factor=1.0, within=1e-7, index=0):
    expected = factor * gain(*directions(pattern))
    np.testing.assert_allclose(pattern.power[index], expected, atol=within * factor, rtol=0)


def analysed(pattern, peak="auto"):
    return analyze(pattern, AnalysisOptions(peak=peak, parameters=False))


def codes(pattern_or_result):
    return {each.code for each in pattern_or_result.warnings}
