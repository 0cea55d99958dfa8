"""The page's routes. Whatever takes time is done by the readers, away from the scan."""

import asyncio
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from starlette.background import BackgroundTask

from chamber.errors import NotFoundError
from chamber.service.page import live, run_views, scan_form, transfers
from chamber.service.readers import Readers
from chamber.service.routes.common import TheDaemon
from chamber.views.plot import VIRIDIS
from chamber.views.rendering import STATIC, plotly_script, templates
from chamber.views.sweep_plots import convergence_plot

router = APIRouter(include_in_schema=False)

# Not left to the system, since Windows may say that a script is plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FILES = {
    path.name: path
    for folder in (STATIC, Path(__file__).with_name("static"))
    for path in folder.iterdir()
}
Index = Annotated[int, Query(ge=0)]


@router.get("/")
def page(daemon: TheDaemon) -> HTMLResponse:
    html = (
        templates("chamber.service.page")
        .get_template("page.html")
        .render(
            axes=daemon.settings.axes,
            convergence=convergence_plot(),
            colours=VIRIDIS,
            plotly_version=version("plotly"),
        )
    )
    return HTMLResponse(html, background=BackgroundTask(_warm_up, daemon.readers))


async def _warm_up(readers: Readers) -> None:
    """Twice at once, so that it reaches both workers."""
    await asyncio.gather(readers.run(run_views.warm_up), readers.run(run_views.warm_up))


@router.get("/static/plotly.js")
async def plotly() -> FileResponse:
    """The page asks for it by version, so a browser may keep it."""
    keep = {"cache-control": "private, max-age=31536000, immutable"}
    return FileResponse(plotly_script(), media_type="text/javascript", headers=keep)


@router.get("/favicon.ico")
async def icon() -> FileResponse:
    """Browsers ask for it on the way through the sign-in link."""
    return await static("icon.svg")


@router.get("/static/{name}")
async def static(name: str) -> FileResponse:
    if name not in _FILES:
        raise NotFoundError("The page has no such file.")
    return FileResponse(_FILES[name], media_type=_MEDIA_TYPES.get(_FILES[name].suffix))


@router.post("/page/previews")
async def previews(
    daemon: TheDaemon, scans: Annotated[dict[str, Any], Body(max_length=3)]
) -> dict[str, scan_form.Preview]:
    return await daemon.readers.run(scan_form.previews, scans)


@router.get("/page/runs/{run}/points")
async def points(daemon: TheDaemon, run: int) -> live.Points:
    return await daemon.readers.run(live.points, run)


@router.get("/page/runs/{run}/powers")
async def powers(daemon: TheDaemon, run: int, index: Index, start: Index = 0) -> live.Powers:
    return await daemon.readers.run(live.powers, run, index, start)


@router.get("/page/runs/{run}")
async def frame(daemon: TheDaemon, run: int) -> HTMLResponse:
    return HTMLResponse(await daemon.readers.run(run_views.frame, run))


@router.get("/page/runs/{run}/frequency")
async def frequency(
    daemon: TheDaemon, run: int, chosen: Annotated[run_views.Choices, Query()]
) -> HTMLResponse:
    return HTMLResponse(await daemon.readers.run(run_views.at_frequency, run, chosen))


@router.get("/page/runs/{run}/band")
async def band(daemon: TheDaemon, run: int, overlay: int | None = None) -> HTMLResponse:
    return HTMLResponse(await daemon.readers.run(run_views.across_band, run, overlay))


@router.get("/page/runs/{run}/report")
async def report(daemon: TheDaemon, run: int) -> Response:
    return _attachment(await daemon.readers.run(transfers.report, run), f"run-{run}.html")


@router.get("/page/runs/{run}/figures.{suffix}")
async def figures(daemon: TheDaemon, run: int, suffix: Literal["csv", "xlsx"]) -> Response:
    name = f"run-{run}-figures.{suffix}"
    return _attachment(await daemon.readers.run(transfers.figures, run, name), name)


@router.post("/page/uploads/pattern")
async def upload(
    daemon: TheDaemon, request: Request, name: Annotated[str, Query(min_length=1, max_length=255)]
) -> int:
    return await daemon.readers.run(transfers.import_file, await request.body(), name)


def _attachment(content: bytes, name: str) -> Response:
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
