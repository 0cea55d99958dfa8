"""How long the command takes from start to end."""

import statistics
import subprocess
import sys
import time

from benchmarks.measuring import scratch_folder


def seconds(*arguments: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "chamber", *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    print(f"chamber --help: {statistics.median(seconds('--help') for _ in range(9)):.2f} s")
    with scratch_folder() as home:
        print(f"chamber demo, in a new workspace: {seconds('demo', '--home', str(home)):.1f} s")


if __name__ == "__main__":
    main()
