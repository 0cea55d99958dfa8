"""Calibrations of the range."""

from fastapi import APIRouter

from chamber.analysis.calibration import Calibration
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.service.messages import Task
from chamber.service.routes.common import TheDaemon

router = APIRouter(tags=["Calibrations"])


@router.get("/calibrations")
def calibrations(daemon: TheDaemon) -> list[Calibration]:
    """The stored calibrations."""
    return daemon.workspace.calibrations()


@router.post("/calibrations", status_code=202)
def calibrate(daemon: TheDaemon, request: CalibrationRequest) -> Task:
    """Start a calibration, which prompts the operator. Refused while the bench is in use."""
    return daemon.calibrate(request)
