"""Samples a second through the real loop, beside QCoDeS and bare SQLite on the same disk."""

import contextlib
import io
import sqlite3
import statistics
import time

import numpy as np

from benchmarks.measuring import in_fresh_process, resident_mb, scratch_folder, simulated_home

FREQUENCIES = 201
ROUNDS = 5
# Steps that give 2,966 and 29,526 samples.
SMALL_STEP, LARGE_STEP = 180 / 39, 180 / 122
SAMPLES = 2966


def chamber_loop(step: float, driver: str = "instant") -> tuple[int, float, float, float]:
    """Samples, samples a second, and megabytes held a tenth of the way and at the end."""
    from benchmarks import instant_instruments
    from chamber import Progress, Workspace
    from chamber.plugins import installed_plugins

    installed_plugins().register(instant_instruments, "instant")
    scan = {
        "frequencies": {"start": "1 GHz", "stop": "2 GHz", "points": FREQUENCIES},
        "antenna": {"radius": "1 cm"},
        "plan": {"step": step},
    }
    moments, held = {}, []

    def listen(progress: Progress) -> None:
        if progress.samples in (1, progress.planned):
            moments[progress.samples] = time.perf_counter()
        if progress.samples in (progress.planned // 10, progress.planned):
            held.append(resident_mb())

    with simulated_home(driver) as home, Workspace(home) as workspace:
        samples = workspace.run(scan, on_progress=listen).samples
    return samples, (samples - 1) / (moments[samples] - moments[1]), *held


def chamber_rate(driver: str) -> float:
    return chamber_loop(SMALL_STEP, driver)[1]


def qcodes_rate(lean: bool) -> float:
    """One complex trace a point, as an array. As its VNA drivers do, the trace has its frequencies
    as setpoints. The lean way leaves those out, and turns off the cache that live plots read."""
    from qcodes import dataset

    trace = np.random.default_rng(0).normal(size=2 * FREQUENCIES).view(complex)
    axis = [] if lean else [("frequency", np.linspace(1e9, 2e9, FREQUENCIES))]
    with scratch_folder() as folder, contextlib.redirect_stdout(io.StringIO()):
        dataset.initialise_or_create_database_at(folder / "qcodes.db")
        experiment = dataset.new_experiment("benchmark", "antenna")
        measurement = dataset.Measurement(experiment)
        setpoints = {"theta": "numeric", "phi": "numeric"} | {name: "array" for name, _ in axis}
        for name, kind in setpoints.items():
            measurement.register_custom_parameter(name, paramtype=kind)
        measurement.register_custom_parameter("s21", paramtype="array", setpoints=list(setpoints))
        with measurement.run(in_memory_cache=not lean) as saver:
            began = time.perf_counter()
            for point in range(SAMPLES):
                angles = ("theta", point // 78), ("phi", point % 78)
                saver.add_result(*angles, *axis, ("s21", trace))
                saver.flush_data_to_database(block=True)
            seconds = time.perf_counter() - began
        experiment.conn.close()
    return SAMPLES / seconds


def sqlite_rate() -> float:
    sweep = np.random.default_rng(0).normal(size=4 * FREQUENCIES).tobytes()
    with scratch_folder() as folder, contextlib.closing(sqlite3.connect(folder / "a.db")) as base:
        base.execute("PRAGMA journal_mode = WAL")
        base.execute("PRAGMA synchronous = FULL")
        base.execute("CREATE TABLE samples (number INTEGER PRIMARY KEY, sweep BLOB)")
        began = time.perf_counter()
        for number in range(SAMPLES):
            base.execute("INSERT INTO samples VALUES (?, ?)", (number, sweep))
            base.commit()
        return SAMPLES / (time.perf_counter() - began)


CONTENDERS = {
    "Chamber": (chamber_rate, "instant"),
    "Chamber's simulator": (chamber_rate, "sim"),
    "QCoDeS": (qcodes_rate, False),
    "QCoDeS, lean": (qcodes_rate, True),
    "bare SQLite": (sqlite_rate,),
}


def main() -> None:
    # They take turns, so that a busy spell on the disk falls on all alike.
    rounds = [[in_fresh_process(*call) for call in CONTENDERS.values()] for _ in range(ROUNDS)]
    ours = statistics.median(rates[0] for rates in rounds)
    print(f"{'':<20}{'a second':>9}{'least':>8}{'most':>8}  Chamber over it")
    for name, rates in zip(CONTENDERS, zip(*rounds, strict=True), strict=True):
        rate = statistics.median(rates)
        print(f"{name:<20}{rate:>9,.0f}{min(rates):>8,.0f}{max(rates):>8,.0f}{ours / rate:>8.2f}")

    sizes = (SMALL_STEP, LARGE_STEP)
    pairs = [[in_fresh_process(chamber_loop, step) for step in sizes] for _ in range(3)]
    for runs in zip(*pairs, strict=True):
        samples, rate, early_mb, late_mb = sorted(runs, key=lambda run: run[1])[1]
        print(
            f"{samples:>7,} samples: {1e6 / rate:.0f} µs each; "
            f"{early_mb:.0f} MB after a tenth of them, {late_mb:.0f} MB after all"
        )


if __name__ == "__main__":
    main()
