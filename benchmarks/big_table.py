"""Time and memory to read and analyse a table of a million rows.

Each table is analysed in a process of its own, from its start to its result.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TARGET_S, TARGET_MB = 10, 1000
SHORT_DIPOLE_DBI = 10 * np.log10(1.5)

_ANALYSE = """
import sys
from chamber.analysis.analyze import analyze
from chamber.formats.files import read_pattern

directivity = analyze(read_pattern(sys.argv[1])).results[0].directivity_dbi
try:
    from resource import RUSAGE_SELF, getrusage

    megabytes = getrusage(RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
except ImportError:
    megabytes = float("nan")
print(directivity, megabytes)
"""


def write_table(path: Path, step_deg: float, frequencies: int, fields: bool, words: bool) -> int:
    """A short dipole along x, in shuffled rows. Returns the number of rows."""
    axes = np.arange(0, 180.01, step_deg), np.arange(0, 360, step_deg)
    grid = np.meshgrid(*axes, 1e9 + 1e7 * np.arange(frequencies))
    order = np.random.default_rng(1).permutation(grid[0].size)
    theta, phi, frequency = (axis.ravel()[order] for axis in grid)
    e_theta = np.cos(np.radians(theta)) * np.cos(np.radians(phi)) * np.exp(0.3j)
    e_phi = -np.sin(np.radians(phi)) * np.exp(0.3j)
    if fields:
        names = "e_theta_re,e_theta_im,e_phi_re,e_phi_im"
        levels = [e_theta.real, e_theta.imag, e_phi.real, e_phi.imag]
    else:
        names, levels = "power_db", [10 * np.log10(abs(e_theta) ** 2 + abs(e_phi) ** 2)]
    heading = f"theta_deg,phi_deg,frequency_hz,{names}"
    rows = np.column_stack([theta, phi, frequency, *levels])
    layout = ",".join(["%.10g"] * rows.shape[1])
    if words:
        heading, layout = f"{heading},scale", f"{layout},gain"
    np.savetxt(path, rows, fmt=layout, header=heading, comments="")
    return len(rows)


def main() -> int:
    tables = {
        "0.25°, power": (0.25, 1, False, False),
        "0.25°, fields": (0.25, 1, True, False),
        "0.25°, fields and words": (0.25, 1, True, True),
        "2°, 62 frequencies, fields": (2.0, 62, True, False),
    }
    met = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, shape in tables.items():
            rows = write_table(path, *shape)
            start = time.perf_counter()
            output = subprocess.check_output([sys.executable, "-c", _ANALYSE, path])
            seconds = time.perf_counter() - start
            directivity, megabytes = map(float, output.split())
            error = directivity - SHORT_DIPOLE_DBI
            print(
                f"{name:28} {rows:,} rows  {seconds:5.1f} s  {megabytes:5.0f} MB  "
                f"directivity off by {error:+.1e} dB"
            )
            met &= seconds < TARGET_S and not megabytes > TARGET_MB and abs(error) < 0.001
    print(f"Target of {TARGET_S} s and {TARGET_MB} MB: {'met' if met else 'NOT met'}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
