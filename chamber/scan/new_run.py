"""Checks a scan against the bench, and gives it a number."""

import os
from collections.abc import Mapping
from typing import Any

from chamber.errors import InputError
from chamber.scan.planning.plan import Plan, make_plan
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.scan_file import Scan, load_scan, parse_scan
from chamber.store.store import Store

ScanLike = Scan | Mapping[str, Any] | str | os.PathLike[str]


def as_scan(scan: ScanLike) -> Scan:
    if isinstance(scan, Scan):
        return scan
    return load_scan(os.fspath(scan)) if isinstance(scan, str | os.PathLike) else parse_scan(scan)


def scan_for(bench: BenchSettings, scan: ScanLike) -> Scan:
    """A scan file that this bench cannot measure is named in the error."""
    loaded = as_scan(scan)
    if isinstance(scan, str | os.PathLike):
        try:
            make_plan(loaded, bench)
        except InputError as error:
            raise InputError(f"{os.fspath(scan)}: {error}") from error
    return loaded


def calibration_for(store: Store, scan: Scan, bench: BenchSettings) -> int | None:
    """The newest with the name that the scan gives, if it can serve the scan."""
    if scan.calibration is None:
        return None
    number = store.calibrations.newest_called(scan.calibration)
    calibration = store.calibrations.get(number)
    calibration.factors(scan.frequencies_hz)
    ports = 2 if bench.probe.polarisation == "dual-port" else 1
    calibration.check_serves(ports, bench.is_simulated())
    return number


def checked_plan(store: Store, scan: Scan, bench: BenchSettings) -> Plan:
    calibration_for(store, scan, bench)
    return make_plan(scan, bench)


def new_run_columns(store: Store, scan: Scan, bench: BenchSettings) -> dict[str, Any]:
    return {
        "name": scan.name,
        "notes": scan.notes,
        "simulated": bench.is_simulated(),
        "planned": len(checked_plan(store, scan, bench).route),
        "scan": scan.model_dump(mode="json"),
    }
