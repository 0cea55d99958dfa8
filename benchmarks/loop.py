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


def chamber_loop(step: float) -> tuple[int, float, float, float]:
    """Samples, samples a second, and megabytes held a tenth of the way and at the end."""
    from chamber import Progress, Workspace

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

    with simulated_home() as home, Workspace(home) as workspace:
        samples = workspace.run(scan, on_progress=listen).samples
    return samples, (samples - 1) / (moments[samples] - moments[1]), *held


def chamber_rate() -> float:
    return chamber_loop(SMALL_STEP)[1]


def qcodes_rate() -> float:
    """One complex trace a point, as an array, which is its fastest way."""
    from qcodes.dataset import Measurement, connect, new_experiment

    trace = np.random.default_rng(0).normal(size=2 * FREQUENCIES).view(complex)
    with scratch_folder() as folder, contextlib.redirect_stdout(io.StringIO()):
        import qcodes

        qcodes.dataset.initialise_or_create_database_at(folder / "qcodes.db")
        connection = connect(folder / "qcodes.db")
        measurement = Measurement(new_experiment("benchmark", "antenna", conn=connection))
        measurement.register_custom_parameter("theta")
        measurement.register_custom_parameter("phi")
        measurement.register_custom_parameter("s21", paramtype="array", setpoints=("theta", "phi"))
        with measurement.run(in_memory_cache=False) as saver:
            began = time.perf_counter()
            for point in range(SAMPLES):
                saver.add_result(("theta", point // 78), ("phi", point % 78), ("s21", trace))
                saver.flush_data_to_database(block=True)
            seconds = time.perf_counter() - began
        connection.close()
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


def main() -> None:
    contenders = {"Chamber": chamber_rate, "QCoDeS": qcodes_rate, "bare SQLite": sqlite_rate}
    # They take turns, so that a busy spell on the disk falls on all alike.
    rounds = [[in_fresh_process(rate) for rate in contenders.values()] for _ in range(ROUNDS)]
    medians = []
    for name, rates in zip(contenders, zip(*rounds, strict=True), strict=True):
        medians.append(statistics.median(rates))
        print(f"{name:<12}{medians[-1]:>7,.0f} a second ({min(rates):,.0f} to {max(rates):,.0f})")
    ours, theirs, bare = medians
    print(f"Chamber is {ours / theirs:.2f} times QCoDeS, and {ours / bare:.0%} of bare SQLite.")

    for step in (SMALL_STEP, LARGE_STEP):
        runs = [in_fresh_process(chamber_loop, step) for _ in range(3)]
        samples, rate, early_mb, late_mb = sorted(runs, key=lambda run: run[1])[1]
        print(
            f"{samples:>7,} samples: {1e6 / rate:.0f} µs each; "
            f"{early_mb:.0f} MB after a tenth of them, {late_mb:.0f} MB after all"
        )


if __name__ == "__main__":
    main()
