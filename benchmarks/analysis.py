"""Time and memory of the analysis. Each case runs in a process of its own."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import in_fresh_process, peak_mb
from chamber.analysis.analyze import analyze
from chamber.analysis.online import OnlineEstimate
from chamber.analysis.pattern import Pattern
from chamber.arrays import Floats
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import compact, equi_angle, equi_area
from chamber.sphere.vectors import tangents, unit_vectors
from chamber.units import SPEED_OF_LIGHT

BLOCK = 100
GRIDS = {
    "equi-angle": lambda: equi_angle(83, single_poles=False),
    "equi-area": lambda: equi_area(8772),
    "compact": lambda: compact(41),
    "a million": lambda: equi_angle(707),
}
# Grid, frequencies, and the noise's amplitude over the peak's.
CASES = [
    ("equi-angle", 201, 0.0),
    ("equi-angle", 201, 1e-3),
    ("equi-angle", 1601, 0.0),
    ("equi-area", 201, 1e-3),
    ("compact", 201, 1e-3),
    ("a million", 1, 1e-3),
]
# The array's own axes, turned well away from the grid's.
AXES = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3


def dich_array(grid: RingGrid, frequencies_hz: Floats, noise: float) -> Pattern:
    """Dich's array, built for a wavelength of 1 m."""
    x, y, z = (unit_vectors(grid.point_theta, grid.point_phi) @ AXES).T
    polarisation = np.stack(tangents(grid.point_theta, grid.point_phi), axis=1) @ AXES[:, 0]
    values = np.empty((len(frequencies_hz), grid.size, 2), complex)
    random = np.random.default_rng(0)
    for field, size in zip(values, frequencies_hz / SPEED_OF_LIGHT, strict=True):
        row, column = (np.sinc(7.5 * size * u) / np.sinc(0.5 * size * u) for u in (x, y))
        layers = (1 + 1j * np.exp(-0.5j * np.pi * size * z)) / 2
        field[:] = (row * column * layers)[:, None] * polarisation
        if noise:
            field += random.normal(0, noise / np.sqrt(2), (grid.size, 4)).view(complex)
    return Pattern(grid, frequencies_hz, values)


def measure(grid_name: str, frequencies: int, noise: float) -> str:
    grid = GRIDS[grid_name]()
    frequencies_hz = SPEED_OF_LIGHT * np.linspace(1, 2 / 3, frequencies)[::-1]
    making_s = 0.0

    def blocks(chosen: Floats) -> Iterator[Pattern]:
        nonlocal making_s
        for start in range(0, len(chosen), BLOCK):
            began = time.perf_counter()
            block = dich_array(grid, chosen[start : start + BLOCK], noise)
            making_s += time.perf_counter() - began
            yield block

    began = time.perf_counter()
    result = analyze(blocks(frequencies_hz))
    seconds = time.perf_counter() - began - making_s
    return (
        f"{grid_name:<11}{grid.size:>9,}{frequencies:>13,}{'-60 dB' if noise else 'none':>8}"
        f"{seconds:>9.1f}{peak_mb():>7.0f}{result.results[-1].directivity_dbi:>10.4f}"
    )


def online_microseconds(grid: RingGrid) -> float:
    estimate, power = OnlineEstimate(grid, np.linspace(1e9, 2e9, 201)), np.ones(201)
    began = time.perf_counter()
    for point in range(grid.size):
        estimate.add(point, power)
    return (time.perf_counter() - began) / grid.size * 1e6


def main() -> None:
    print("Analysis of Dich's array (28.4272 dBi at the top frequency), peaks included")
    print(
        f"{'grid':<11}{'points':>9}{'frequencies':>13}{'noise':>8}{'seconds':>9}{'MB':>7}{'dBi':>10}"
    )
    for case in CASES:
        print(in_fresh_process(measure, *case), flush=True)
    for grid in (equi_angle(83), equi_angle(263)):
        cost = online_microseconds(grid)
        print(f"Online estimate, {grid.size:,} points × 201 frequencies: {cost:.1f} µs a sample")


if __name__ == "__main__":
    main()
