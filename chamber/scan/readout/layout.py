"""The names under which a run's grid, route and receiver setup are stored."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from chamber.arrays import Values
from chamber.drivers import Axis, SweepSetup
from chamber.scan.planning.route import Route
from chamber.sphere.grid import RingGrid

Arrays = Mapping[str, Values]


def grid_arrays(grid: RingGrid) -> dict[str, Values]:
    return {"ring_theta": grid.theta, "ring_counts": grid.counts, "ring_offsets": grid.offsets}


def grid_from(arrays: Arrays) -> RingGrid:
    return RingGrid(arrays["ring_theta"], arrays["ring_counts"], arrays["ring_offsets"])


def route_arrays(route: Route) -> dict[str, Values]:
    return {
        "route_point": route.point,
        "route_basis_deg": route.basis_deg,
        "route_hand_probe_deg": route.hand_probe_deg,
        "route_time_s": route.time_s,
        "route_shift_deg": np.array(route.shift_deg),
        **{f"route_{name}_deg": angles for name, angles in route.angles.items()},
    }


def route_from(arrays: Arrays) -> Route:
    names = {name: f"route_{name}_deg" for name in get_args(Axis)}
    return Route(
        point=arrays["route_point"],
        angles={name: arrays[key] for name, key in names.items() if key in arrays},
        basis_deg=arrays["route_basis_deg"],
        hand_probe_deg=arrays["route_hand_probe_deg"],
        time_s=arrays["route_time_s"],
        shift_deg=float(arrays["route_shift_deg"]),
    )


def setup_facts(setup: SweepSetup) -> dict[str, Any]:
    """All but the frequencies, which are an array."""
    return {
        "sweep_time_s": float(setup.sweep_time_s),
        "ports": int(setup.ports),
        "phase": bool(setup.phase),
        "unit": setup.unit,
        "settings": {
            key: value if isinstance(value, str) else float(value)
            for key, value in setup.settings.items()
        },
    }


def setup_from(facts: Mapping[str, Any], arrays: Arrays) -> SweepSetup:
    return SweepSetup(arrays["frequencies_hz"], **facts)
