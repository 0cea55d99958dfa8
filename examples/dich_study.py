"""How three rules converge on Dich's array (IEEE Trans. Antennas Propag. 45(10), 1997).

The array is two sheets of 15 × 15 x-directed dipoles half a wavelength apart. The rear sheet is
a quarter of a wavelength behind and fed in quadrature, so the beam points along +z.
"""

import numpy as np
from scipy.special import spherical_jn

from chamber.sphere.grids import equi_angle
from chamber.sphere.quadrature import point_weights

ROW = np.arange(-7, 8) / 2
POSITIONS = np.array([(x, y, z) for z in (0, -0.25) for x in ROW for y in ROW])
FEEDS = np.repeat([1, 1j], 225)


def power(theta, phi):
    x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    along_x, along_y = (np.cos(2 * np.pi * np.outer(u, ROW)).sum(axis=1) for u in (x, y))
    return (1 - x**2) * np.abs(along_x * along_y * (1 + 1j * np.exp(-0.5j * np.pi * z))) ** 2


def exact_total():
    """The closed form, summed over every pair of dipoles."""
    apart = POSITIONS[:, None] - POSITIONS
    distance = np.linalg.norm(apart, axis=-1)
    j0, j2 = (spherical_jn(n, 2 * np.pi * distance) for n in (0, 2))
    coupling = (2 * j0 - j2) / 3 + (apart[..., 0] / np.where(distance, distance, 1)) ** 2 * j2
    return 4 * np.pi * (FEEDS @ coupling @ FEEDS.conj()).real


def error(grid, rule, total):
    return point_weights(grid, rule) @ power(grid.point_theta, grid.point_phi) / total - 1


total = exact_total()
directivity = 4 * np.pi * 450**2 / total
print(f"Directivity {directivity:.5f} ({10 * np.log10(directivity):.6f} dBi)")
print(f"Relative error in total power\n{'N':>3}{'fepf':>11}{'simpson':>11}{'riemann':>11}")
for modes in (17, 18, 31, 39, 41, 63):
    odd, even = (equi_angle(2 * modes + extra, 4 * modes + 2) for extra in (1, 2))
    errors = error(odd, "fepf", total), error(even, "simpson", total), error(odd, "riemann", total)
    print(f"{modes:>3}" + "".join(f"{each:>11.2e}" for each in errors))
print(f"Four half-planes only: {error(equi_angle(101, 4), 'fepf', total):+.1%}")
