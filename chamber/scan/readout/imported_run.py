"""A pattern from a file, kept among the runs."""

from datetime import UTC, datetime

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.errors import InputError
from chamber.scan.readout.layout import grid_arrays, grid_from
from chamber.store.records import RunDetails
from chamber.store.store import Store

# SQLite refuses a value of a gigabyte.
_LARGEST_BYTES = 900_000_000


def store_pattern(store: Store, pattern: Pattern, name: str) -> int:
    if pattern.values.nbytes > _LARGEST_BYTES:
        raise InputError(
            f"This pattern holds more than {_LARGEST_BYTES / 1e6:.0f} MB, which is too much to "
            "import. Analyse the file itself, or split it by frequency."
        )
    arrays = grid_arrays(pattern.grid)
    arrays |= {"frequencies_hz": pattern.frequencies_hz, "values": pattern.values}
    if pattern.reflection is not None:
        arrays["reflection"] = pattern.reflection
    return store.runs.create(
        arrays,
        name=name,
        notes="",
        status="complete",
        simulated=False,
        planned=int(np.isfinite(pattern.power).any(axis=0).sum()),
        ended_at=datetime.now(UTC),
        imported={
            "source": pattern.name,
            "components": pattern.components,
            "scale": pattern.scale,
            "reference_impedance_ohm": pattern.reference_impedance_ohm,
            "ground_plane": pattern.ground_plane,
            "warnings": [warning.model_dump() for warning in pattern.warnings],
        },
    )


def stored_pattern(store: Store, details: RunDetails) -> Pattern:
    arrays, facts = store.runs.arrays(details.run), details.imported or {}
    return Pattern(
        grid_from(arrays),
        arrays["frequencies_hz"],
        arrays["values"],
        components=facts["components"],
        scale=facts["scale"],
        reflection=arrays.get("reflection"),
        reference_impedance_ohm=facts["reference_impedance_ohm"],
        ground_plane=facts["ground_plane"],
        name=details.name,
        warnings=tuple(Notice(**warning) for warning in facts["warnings"]),
    )
