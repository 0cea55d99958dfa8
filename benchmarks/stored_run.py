"""The whole of `chamber analyze` on a stored run: reading it from SQLite as well."""

import time
from pathlib import Path

from benchmarks.measuring import in_fresh_process, peak_mb, simulated_home

SIMULATOR = {
    "antenna": "dich-array",
    "design_frequency": "10 GHz",
    "turn": {"theta": 37, "phi": 112, "spin": 20},
    "snr_db": 60,
}


def store(home: Path, frequencies: int) -> None:
    from chamber import Workspace

    scan = {
        "frequencies": {"start": "7 GHz", "stop": "10 GHz", "points": frequencies},
        "antenna": {"radius": "15 cm"},
    }
    with Workspace(home) as workspace:
        workspace.run(scan)


def analyse(home: Path, frequencies: int) -> str:
    began = time.perf_counter()
    from chamber import AnalysisOptions, Workspace

    # Naming the rule makes it work the result out again, instead of reading the kept one.
    with Workspace(home) as workspace:
        result = workspace.analyze(1, AnalysisOptions(rule="fepf"))
    return (
        f"{result.samples:,} points × {frequencies:,} frequencies: "
        f"{time.perf_counter() - began:.1f} s, {peak_mb():.0f} MB, "
        f"{result.results[-1].directivity_dbi:.4f} dBi"
    )


def main() -> None:
    print("Dich's array (28.4272 dBi) with noise at -60 dB, from the database, imports included")
    for frequencies in (201, 1601):
        with simulated_home(**SIMULATOR) as home:
            in_fresh_process(store, home, frequencies)
            print(in_fresh_process(analyse, home, frequencies), flush=True)


if __name__ == "__main__":
    main()
