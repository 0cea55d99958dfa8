"""How steady a patch's directivity stays as it turns, on two coarse grids.

The comparison is that of Ullah, Flint and Seager. The patch is 10.11 mm square, on 1.6 mm of
εr = 2.2, at 10 GHz: two slots on a ground plane that radiate into x ≥ 0.
"""

import numpy as np

from chamber.sphere.grids import equi_angle, equi_area
from chamber.sphere.quadrature import point_weights

WAVELENGTH_MM = 29.9792458
WIDTH = 10.11 / WAVELENGTH_MM
LENGTH_WITH_FRINGING = 11.73 / WAVELENGTH_MM


def power(theta, phi):
    """Its peak is 1, along +x."""
    slot = np.sin(theta) * np.sinc(WIDTH * np.cos(theta))
    return (slot * np.cos(np.pi * LENGTH_WITH_FRINGING * np.sin(theta) * np.sin(phi))) ** 2


def directivities(grid, rule, turns_deg):
    """A sample that lies in the ground plane may count or not, so both are tried."""
    weights = point_weights(grid, rule)
    for turn in np.radians(turns_deg):
        phi = grid.point_phi - turn
        for edge in (-1e-9, 1e-9):
            yield 4 * np.pi / (weights @ (power(grid.point_theta, phi) * (np.cos(phi) > edge)))


print(f"Directivity {next(directivities(equi_angle(60, 1002), 'fepf', [0])):.3f}")
for name, grid, rule in [
    ("Equi-angle, 22.5° steps", equi_angle(8), "riemann"),
    ("Equi-area, 100 points", equi_area(100), "equal-area"),
]:
    found = list(directivities(grid, rule, range(360)))
    print(f"{name} ({rule}): {min(found):.2f} to {max(found):.2f}")
