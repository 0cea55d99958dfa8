"""What a run has measured: its analysis, and its pattern as a file."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from pydantic import field_validator
from starlette.background import BackgroundTask

from chamber.analysis.options import AnalysisOptions
from chamber.analysis.parameters.any_cut import cut_of
from chamber.analysis.parameters.cut_result import CutOptions, CutResult, frequencies_to_read
from chamber.analysis.parameters.figures import ParameterOptions
from chamber.analysis.results import Result
from chamber.formats import files
from chamber.service.messages import FileFormat
from chamber.service.routes.common import TheDaemon
from chamber.settings import Settings
from chamber.units import Frequency
from chamber.workspace import Workspace

router = APIRouter(tags=["Results"])


class Analysis(AnalysisOptions):
    frequency: tuple[Frequency, ...] = ()
    """Only the frequencies nearest to these. By default all."""
    calibration: str | None = None
    """A stored calibration, in place of the run's own."""

    @field_validator("theta_bands_deg", mode="before")
    @classmethod
    def _from_query(cls, bands: Iterable[object]) -> list[object]:
        """A query gives each band as "0,90"."""
        return [band.split(",") if isinstance(band, str) else band for band in bands]


class Cut(CutOptions):
    frequency: Frequency | None = None
    """Of several frequencies, the one nearest to this."""
    calibration: str | None = None
    """A stored calibration, in place of the run's own."""


class Export(Settings):
    format: str = "csv"
    """One that /formats lists."""
    frequency: tuple[Frequency, ...] = ()
    """Only the frequencies nearest to these. By default all."""
    calibration: str | None = None
    """A stored calibration, in place of the run's own."""


@router.get("/runs/{run}/result", response_model=Result)
async def result(daemon: TheDaemon, run: int, asked: Annotated[Analysis, Query()]) -> Response:
    """A run's figures, from the samples that it has so far."""
    return Response(await daemon.readers.run(_analyze, run, asked), media_type="application/json")


@router.get("/runs/{run}/cut", response_model=CutResult)
async def cut(daemon: TheDaemon, run: int, asked: Annotated[Cut, Query()]) -> Response:
    """The levels and the beam along one cut, chosen by phi_deg, theta_deg or plane."""
    return Response(await daemon.readers.run(_cut, run, asked), media_type="application/json")


@router.get("/runs/{run}/export", response_class=FileResponse)
async def export(daemon: TheDaemon, run: int, asked: Annotated[Export, Query()]) -> FileResponse:
    """A run's pattern as a file."""
    suffix = files.writer_for("", asked.format).extensions[0]
    folder = Path(tempfile.mkdtemp(prefix="chamber-export-"))
    path = folder / f"run-{run}{suffix}"
    try:
        await daemon.readers.run(_export, run, asked, path)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    tidy = BackgroundTask(shutil.rmtree, folder, ignore_errors=True)
    return FileResponse(path, filename=path.name, background=tidy)


@router.get("/formats")
def formats() -> list[FileFormat]:
    """The formats in which a pattern can be exported."""
    return [
        FileFormat(name=each.name, title=each.title, extension=each.extensions[0])
        for each in files.formats()
        if each.write and each.extensions
    ]


def _analyze(workspace: Workspace, run: int, asked: Analysis) -> str:
    given = asked.model_dump(exclude={"frequency", "calibration"}, exclude_defaults=True)
    if given.keys() & ParameterOptions.model_fields:
        given["parameters"] = True
    return workspace.analyze(
        run,
        AnalysisOptions(**given),
        frequencies_hz=asked.frequency or None,
        calibration=asked.calibration,
    ).model_dump_json()


def _cut(workspace: Workspace, run: int, asked: Cut) -> str:
    details = workspace.details(run)
    wanted_hz = frequencies_to_read(asked.frequency, measured=details.imported is None)
    pattern = workspace.pattern(run, frequencies_hz=wanted_hz, calibration=asked.calibration)
    found = cut_of(pattern, asked, asked.frequency, "frequency")
    found.run, found.status, found.simulated = run, details.status, details.simulated
    return found.model_dump_json()


def _export(workspace: Workspace, run: int, asked: Export, path: Path) -> None:
    pattern = workspace.pattern(
        run, frequencies_hz=asked.frequency or None, calibration=asked.calibration
    )
    files.write_pattern(pattern, path, asked.format)
