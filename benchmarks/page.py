"""How soon the page shows a large run, and whether an open page slows a scan.

It needs Playwright and Chromium.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from chamber import Client, Workspace

REPEATS = 5
# After the page loads, it fetches Plotly and the daemon starts its workers.
SETTLING_MS = 5000
BENCH = """
[positioner]
driver = "sim"
[receiver]
driver = "sim"
[range]
distance = "10 m"
probe_gain_dbi = 10
[simulator]
antenna = "horn"
design_frequency = "10 GHz"
"""
SWEEP = {"start": "8 GHz", "stop": "12 GHz", "points": 201}
# Each pole is measured once, which makes this 13,946 points.
LARGE = {"frequencies": SWEEP, "antenna": {"radius": "12 cm"}, "plan": {"step": 180 / 84}}
# In real time, a quick mount and analyser: about four samples a second.
QUICK_MOUNT = """
speedup = 1
speed = 2000
acceleration = 20000
[mount]
settle = 0.05
azimuth = { speed = 2000, acceleration = 20000 }
roll = { speed = 2000, acceleration = 20000 }
"""
SHORT = {"frequencies": SWEEP, "antenna": {"radius": "12 cm"}, "plan": {"step": 30}}
ALL_DRAWN = """() => document.querySelector("#run .facts")
    && document.querySelector("#run .plot.solid")
    && !document.querySelector("#run .plot:not([data-drawn])")"""


@contextmanager
def served(home: Path) -> Iterator[str]:
    """Gives the link that signs in."""
    command = [sys.executable, "-m", "chamber", "serve", "--port", "0", "--home", str(home)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, encoding="utf-8"
    ) as daemon:
        try:
            assert daemon.stdout
            yield daemon.stdout.readline().split()[-1]
        finally:
            daemon.terminate()


def workspace_with(home: Path, bench: str) -> Path:
    home.mkdir(parents=True, exist_ok=True)
    (home / "chamber.toml").write_text(bench, encoding="utf-8")
    return home


def opening_s(browser: Browser, home: Path) -> float:
    """From the click in the list to the last plot, on a daemon that has not read the run yet."""
    with served(home) as link, browser.new_page() as page:
        page.goto(link)
        page.get_by_role("link", name="Runs").click()
        page.wait_for_timeout(SETTLING_MS)
        started = time.perf_counter()
        page.locator("#run-list a").click()
        page.wait_for_function(ALL_DRAWN)
        return time.perf_counter() - started


def scan_s(client: Client) -> float:
    run = client.submit(SHORT).run
    while (details := client.details(run)).status in ("queued", "running"):
        time.sleep(1)
    assert details.status == "complete", details.reason
    assert details.started_at
    assert details.ended_at
    return (details.ended_at - details.started_at).total_seconds()


def scans_s(browser: Browser, home: Path) -> tuple[list[float], list[float]]:
    """Without a page and with one, in turn, so that a change of load falls on both."""
    alone, watched = [], []
    with served(home) as link, Client(home) as client:
        scan_s(client)  # Later scans all start from where this one ends.
        for _ in range(REPEATS):
            alone.append(scan_s(client))
            with browser.new_page() as page:
                page.goto(link)
                page.wait_for_timeout(SETTLING_MS)
                watched.append(scan_s(client))
    return alone, watched


def spread(times_s: list[float]) -> str:
    return f"{statistics.median(times_s):.2f} s ({min(times_s):.2f} to {max(times_s):.2f})"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        large = workspace_with(Path(scratch, "large"), BENCH)
        with Workspace(large) as workspace:
            result = workspace.run(LARGE)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print(f"Medians of {REPEATS}, with the range.")
        times_s = [opening_s(browser, large) for _ in range(REPEATS)]
        size = f"{result.samples:,} points and {len(result.results)} frequencies"
        print(f"Opening a run of {size}: {spread(times_s)}", flush=True)

        alone, watched = scans_s(
            browser, workspace_with(Path(scratch, "live"), BENCH + QUICK_MOUNT)
        )
        change = statistics.median(watched) / statistics.median(alone) - 1
        print(f"A scan with no page: {spread(alone)}")
        print(f"With the page open:  {spread(watched)}, {change:+.1%}")


if __name__ == "__main__":
    main()
