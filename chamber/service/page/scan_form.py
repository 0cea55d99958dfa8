"""Previews for the form. A scan that is still being typed is often wrong, which is no failure."""

from typing import Any

from pydantic import BaseModel

from chamber.analysis.notice import Notice
from chamber.errors import InputError
from chamber.scan.new_run import checked_plan
from chamber.scan.settings.scan_file import parse_scan
from chamber.units import format_duration
from chamber.workspace import Workspace


class Preview(BaseModel):
    problem: str | None = None
    planned: int = 0
    mode_limit: int = 0
    meets_criterion: bool = False
    duration: str = ""
    warnings: list[Notice] = []


def previews(workspace: Workspace, scans: dict[str, Any]) -> dict[str, Preview]:
    return {grid: _preview(workspace, scan) for grid, scan in scans.items()}


def _preview(workspace: Workspace, scan: Any) -> Preview:
    try:
        plan = checked_plan(workspace.store, parse_scan(scan), workspace.bench())
    except InputError as error:
        return Preview(problem=str(error).removeprefix("scan: "))
    return Preview(
        planned=plan.size,
        mode_limit=plan.mode_limit,
        meets_criterion=plan.meets_criterion,
        duration=format_duration(plan.duration_s),
        warnings=plan.warnings,
    )
