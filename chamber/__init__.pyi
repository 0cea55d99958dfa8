from . import closed_forms
from .analysis.analyze import analyze
from .analysis.calibration import Calibration, GainTable
from .analysis.options import AnalysisOptions
from .analysis.parameters.any_cut import cut
from .analysis.parameters.cut_result import CutResult
from .analysis.pattern import Pattern
from .analysis.results import Result
from .errors import BenchBusyError, ChamberError, InputError, ResumeRefusedError, RunFailedError
from .formats.files import read_pattern, write_pattern
from .formats.format import Format, Source
from .formats.from_arrays import make_pattern
from .formats.options import ReadOptions
from .scan.driving.control import Control
from .scan.listeners import Progress
from .scan.settings.calibration_request import CalibrationRequest
from .scan.settings.scan_file import Scan, load_scan
from .service.client import Client
from .service.connection import NoDaemonError
from .workspace import Workspace

__all__ = [
    "AnalysisOptions",
    "BenchBusyError",
    "Calibration",
    "CalibrationRequest",
    "ChamberError",
    "Client",
    "Control",
    "CutResult",
    "Format",
    "GainTable",
    "InputError",
    "NoDaemonError",
    "Pattern",
    "Progress",
    "ReadOptions",
    "Result",
    "ResumeRefusedError",
    "RunFailedError",
    "Scan",
    "Source",
    "Workspace",
    "analyze",
    "closed_forms",
    "cut",
    "load_scan",
    "make_pattern",
    "read_pattern",
    "write_pattern",
]
