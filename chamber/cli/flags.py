"""Groups of flags that several commands share, each handed over as one checked model."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

Command = Callable[..., None]


def _flag(kind: Any, name: str, metavar: str | None, text: str) -> Any:
    return Annotated[kind, typer.Option(name, metavar=metavar, help=text, show_default=False)]


_TEXT, _NUMBER, _TEXTS = str | None, float | None, list[str] | None

TABLE_FLAGS = {
    "part": _flag(_TEXT, "--part", "NAME", "Which worksheet, FEKO request or NEC excitation."),
    "columns": _flag(
        _TEXT, "--columns", "NAMES", 'A table\'s headings: "theta,phi,-,gain dBi" or "Pos 1=theta".'
    ),
    "unit": _flag(_TEXT, "--unit", "UNIT", "Of its levels: dB, dBi, dBd, dBm, power or field."),
    "frequency_unit": _flag(
        _TEXT, "--frequency-unit", "UNIT", "Of its frequencies: Hz, kHz, MHz or GHz."
    ),
}
FILE_FLAGS = {
    "format": _flag(_TEXT, "--format", "NAME", "The file's format, if it is not recognised."),
    **TABLE_FLAGS,
    "angle_unit": _flag(_TEXT, "--angle-unit", "UNIT", "Of its angles: deg or rad."),
    "frequency": _flag(
        _TEXTS, "--frequency", "F", "Of a file that states none. Give one for each pattern in it."
    ),
    "scale": _flag(
        _TEXT, "--scale", "NAME", "Its levels: relative, directivity, gain, realized-gain or eirp."
    ),
    "ground_plane": _flag(bool, "--ground-plane", None, "Nothing radiates past theta = 90°."),
    "body_of_revolution": _flag(
        bool, "--body-of-revolution", None, "Complete two cuts to a sphere, as for a round horn."
    ),
}
ANALYSIS_FLAGS = {
    "rule": _flag(_TEXT, "--rule", "RULE", "auto, fepf, simpson, riemann or equal-area."),
    "peak": _flag(_TEXT, "--peak", "HOW", "auto looks between samples; sample takes the largest."),
    "parameters": _flag(bool, "--all", None, "Add beamwidths, polarisation, impedance and more."),
    "co_polar": _flag(_TEXT, "--co-polar", "NAME", "auto, x, y, theta, phi, right or left."),
    "cone_deg": _flag(_NUMBER, "--cone", "DEG", "Half-angle of the cone for beam efficiency."),
    "theta_bands_deg": _flag(
        _TEXTS, "--band", "FROM:TO", "Total the power in this band of theta. May be repeated."
    ),
    "aperture_area_m2": _flag(_NUMBER, "--aperture-area", "M2", "For aperture efficiency."),
    "vswr_limit": _flag(
        _NUMBER, "--vswr-limit", "RATIO", "For the impedance bandwidth. Default 2."
    ),
    "gain_drop_db": _flag(_NUMBER, "--gain-drop", "DB", "For the gain bandwidth. Default 3."),
    "axial_ratio_limit_db": _flag(
        _NUMBER, "--axial-ratio-limit", "DB", "For the axial-ratio bandwidth. Default 3."
    ),
}
CUT_FLAGS = {
    "phi_deg": _flag(_NUMBER, "--phi", "DEG", "The great circle through the poles at this phi."),
    "theta_deg": _flag(_NUMBER, "--theta", "DEG", "The cone at this theta."),
    "plane": _flag(_TEXT, "--plane", "E|H", "That plane through the peak, wherever it points."),
    "co_polar": ANALYSIS_FLAGS["co_polar"],
    "step_deg": _flag(_NUMBER, "--step", "DEG", "Between the levels listed."),
}


def with_flags(**groups: dict[str, Any]) -> Callable[[Command], Command]:
    """Each group's flags take the place of the parameter of its name, which gets those given."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> None:
            for parameter, flags in groups.items():
                given = {name: values.pop(name) for name in flags}
                values[parameter] = {
                    name: value
                    for name, value in given.items()
                    if value is not None and value is not False
                }
            command(**values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [one.replace(kind=keyword) for one in own if one.name not in groups] + [
            inspect.Parameter(
                name, keyword, default=False if kind.__origin__ is bool else None, annotation=kind
            )
            for flags in groups.values()
            for name, kind in flags.items()
        ]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {one.name: one.annotation for one in parameters}
        return gathered

    return decorate


def flag_name(field: str) -> str:
    for flags in (FILE_FLAGS, ANALYSIS_FLAGS, CUT_FLAGS):
        if field in flags:
            return str(flags[field].__metadata__[0].default)
    return f"--{field.removesuffix('_db').replace('_', '-')}"
