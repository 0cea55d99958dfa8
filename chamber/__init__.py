"""Runs an anechoic chamber: plans, drives, stores and analyses antenna pattern scans.

The names here, in `chamber.drivers` and in `chamber.testing` are public. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chamber.analysis.analyze import analyze
    from chamber.analysis.calibration import Calibration, GainTable
    from chamber.analysis.options import AnalysisOptions
    from chamber.analysis.pattern import Pattern
    from chamber.analysis.results import Result
    from chamber.errors import ChamberError, InputError, RunFailedError
    from chamber.formats.files import read_pattern, write_pattern
    from chamber.formats.options import ReadOptions
    from chamber.scan.calibration_request import CalibrationRequest
    from chamber.scan.control import Control
    from chamber.scan.listeners import Progress
    from chamber.scan.scan_file import Scan, load_scan
    from chamber.service.client import Client
    from chamber.workspace import Workspace

# Loaded when first used, so that the command and the pytest plugin start quickly.
_MODULES = {
    "analysis.analyze": ["analyze"],
    "analysis.calibration": ["Calibration", "GainTable"],
    "analysis.options": ["AnalysisOptions"],
    "analysis.pattern": ["Pattern"],
    "analysis.results": ["Result"],
    "errors": ["ChamberError", "InputError", "RunFailedError"],
    "formats.files": ["read_pattern", "write_pattern"],
    "formats.options": ["ReadOptions"],
    "scan.calibration_request": ["CalibrationRequest"],
    "scan.control": ["Control"],
    "scan.listeners": ["Progress"],
    "scan.scan_file": ["Scan", "load_scan"],
    "service.client": ["Client"],
    "workspace": ["Workspace"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chamber' has no attribute {name!r}")
    return getattr(import_module(f"chamber.{_HOMES[name]}"), name)
