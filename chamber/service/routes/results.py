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
from chamber.analysis.results import Result
from chamber.formats import files
from chamber.service.messages import FileFormat
from chamber.service.routes.common import TheDaemon
from chamber.settings import Settings
from chamber.units import Frequency
from chamber.workspace import Workspace

router = APIRouter(tags=["Results"])


class Analysis(AnalysisOptions):
    calibration: str | None = None
    """A stored calibration, in place of the run's own."""

    @field_validator("theta_bands_deg", mode="before")
    @classmethod
    def _from_query(cls, bands: Iterable[object]) -> list[object]:
        """A query gives each band as "0,90"."""
        return [band.split(",") if isinstance(band, str) else band for band in bands]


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
    options = AnalysisOptions(**asked.model_dump(exclude={"calibration"}))
    return workspace.analyze(run, options, calibration=asked.calibration).model_dump_json()


def _export(workspace: Workspace, run: int, asked: Export, path: Path) -> None:
    pattern = workspace.pattern(
        run, frequencies_hz=asked.frequency or None, calibration=asked.calibration
    )
    files.write_pattern(pattern, path, asked.format)
