"""Runs every benchmark, or those that are named."""

import os
import platform
import sys
from importlib import import_module

NAMES = ["chamber_time", "loop", "analysis", "stored_run", "big_table", "page", "start_up"]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(NAMES)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        import_module(f"benchmarks.{name}").main()
