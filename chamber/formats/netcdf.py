"""netCDF through xarray: the one format that keeps everything about a pattern."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from pydantic import TypeAdapter

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Components, Conditions, ExtraSamples, Pattern, Scale
from chamber.arrays import Values
from chamber.errors import InputError
from chamber.formats.format import Source
from chamber.formats.options import ReadOptions
from chamber.sphere.grid import RingGrid

if TYPE_CHECKING:
    from xarray import Dataset

_LAYOUT = 1
_NOTICES = TypeAdapter(tuple[Notice, ...])
_F, _POINT, _COMPONENT = "frequency_hz", "point", "component"


def to_dataset(pattern: Pattern) -> Dataset:
    """netCDF has no complex numbers, so each complex array becomes NAME_re and NAME_im."""
    import xarray

    grid, extra, conditions = pattern.grid, pattern.extra, pattern.conditions
    arrays: dict[str, tuple[tuple[str, ...], Values | None]] = {
        "field" if pattern.has_phase else "power": ((_F, _POINT, _COMPONENT), pattern.values),
        "ring_theta_rad": (("ring",), grid.theta),
        "ring_count": (("ring",), grid.counts.astype(np.int32)),
        "ring_offset_rad": (("ring",), grid.offsets),
        "reflection": ((_F,), pattern.reflection),
        "repeats": ((_F, "repeat", "repeat_component"), conditions.repeats),
        "scale_uncertainty_db": ((_F,), conditions.scale_uncertainty_db),
        "extra_theta_rad": (("extra",), extra.theta if extra else None),
        "extra_phi_rad": (("extra",), extra.phi if extra else None),
        "extra_power": ((_F, "extra"), extra.power if extra else None),
    }
    variables = {}
    for name, (dimensions, array) in arrays.items():
        if array is None or not array.size:
            continue
        if np.iscomplexobj(array):
            variables[f"{name}_re"] = (dimensions, array.real)
            variables[f"{name}_im"] = (dimensions, array.imag)
        else:
            variables[name] = (dimensions, array)
    coordinates = {
        _F: pattern.frequencies_hz,
        _COMPONENT: pattern.components.split("-"),
        "theta_deg": (_POINT, np.degrees(grid.point_theta).round(10)),
        "phi_deg": (_POINT, np.degrees(grid.point_phi).round(10)),
    }
    attributes = {
        "chamber_layout": _LAYOUT,
        "title": pattern.name or None,
        "scale": pattern.scale,
        "ground_plane": int(pattern.ground_plane),
        "reference_impedance_ohm": pattern.reference_impedance_ohm,
        "radius_m": conditions.radius_m,
        "position_error_deg": conditions.position_error_deg,
        "warnings": _NOTICES.dump_json(pattern.warnings).decode(),
    }
    known = {name: value for name, value in attributes.items() if value is not None}
    return xarray.Dataset(variables, coordinates, known)


def to_bytes(pattern: Pattern) -> bytes:
    return bytes(to_dataset(pattern).to_netcdf(engine="scipy"))


def from_bytes(data: bytes) -> Pattern:
    import xarray

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset = xarray.load_dataset(io.BytesIO(data), engine="scipy")
        if dataset.attrs.get("chamber_layout") != _LAYOUT:
            raise InputError("this netCDF file was not written by this version of Chamber.")
        return _checked(_pattern_in(dataset))
    except InputError:
        raise
    # The parser raises whatever its arithmetic on a damaged header happens to run into.
    except Exception as error:
        raise InputError(f"the netCDF file is damaged or cut short ({error}).") from error


def recognise(source: Source) -> bool:
    return source.data.startswith((b"CDF\x01", b"CDF\x02"))


def read(source: Source, options: ReadOptions) -> Pattern:
    return from_bytes(source.data)


def write(pattern: Pattern, path: Path) -> None:
    to_dataset(pattern).to_netcdf(path, engine="scipy")


def _pattern_in(dataset: Dataset) -> Pattern:
    def array(name: str, *dimensions: str) -> Any:
        if f"{name}_re" in dataset:
            return array(f"{name}_re", *dimensions) + 1j * array(f"{name}_im", *dimensions)
        if name not in dataset:
            return None
        return dataset[name].transpose(*dimensions).to_numpy().astype(float)

    def number(name: str) -> float | None:
        return float(dataset.attrs[name]) if name in dataset.attrs else None

    extra = None
    if "extra_power" in dataset:
        angles = array("extra_theta_rad", "extra"), array("extra_phi_rad", "extra")
        extra = ExtraSamples(*angles, array("extra_power", _F, "extra"))
    counts = array("ring_count", "ring").astype(np.int64)
    components: Any = "-".join(dataset[_COMPONENT].to_numpy())
    return Pattern(
        RingGrid(array("ring_theta_rad", "ring"), counts, array("ring_offset_rad", "ring")),
        array(_F, _F),
        array("power" if "power" in dataset else "field", _F, _POINT, _COMPONENT),
        components,
        dataset.attrs["scale"],
        reflection=array("reflection", _F),
        reference_impedance_ohm=float(dataset.attrs["reference_impedance_ohm"]),
        ground_plane=bool(dataset.attrs["ground_plane"]),
        extra=extra,
        conditions=Conditions(
            number("radius_m"),
            number("position_error_deg"),
            array("repeats", _F, "repeat", "repeat_component"),
            array("scale_uncertainty_db", _F),
        ),
        name=str(dataset.attrs.get("title", "")),
        warnings=_NOTICES.validate_json(dataset.attrs["warnings"]),
    )


def _checked(pattern: Pattern) -> Pattern:
    grid = pattern.grid
    if pattern.scale not in get_args(Scale) or pattern.components not in get_args(Components):
        raise ValueError("its scale or its components are unknown")
    if (grid.counts < 1).any() or grid.size != pattern.values.shape[1]:
        raise ValueError("its rings do not add up to its points")
    ascending = (np.diff(grid.theta) > 0).all() and 0 <= grid.theta[0] <= grid.theta[-1] < 3.1416
    if not (ascending and (np.abs(grid.offsets) < 7).all()):
        raise ValueError("its rings do not run from theta = 0° to 180°")
    if (pattern.frequencies_hz <= 0).any() or np.isinf(pattern.frequencies_hz).any():
        raise ValueError("a frequency is not a positive number")
    if (np.abs(pattern.values) > 1e100).any():
        raise ValueError("a level is too large to be real")
    return pattern
