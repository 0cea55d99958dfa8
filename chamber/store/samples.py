"""Raw samples: written once, each in a commit of its own, and never changed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

import numpy as np
from sqlalchemy import Engine, LargeBinary, func, insert, select

from chamber.arrays import Floats, Values
from chamber.store.connection import explaining_errors, transaction
from chamber.store.tables import samples

Kind = Literal["grid", "peak", "drift"]


@dataclass(frozen=True, eq=False)
class Sample:
    kind: Kind
    number: int
    theta_deg: float
    phi_deg: float
    basis_deg: float
    commanded: Mapping[Any, float]
    """Degrees, by the axis's name."""
    reached: Mapping[Any, float]
    chamber_time_s: float
    sweep: Values
    repeats_step: int | None = None


@dataclass(frozen=True)
class SweepLayout:
    frequencies: int
    ports: int
    phase: bool

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return np.dtype("<c16" if self.phase else "<f8")


class Samples:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    @contextmanager
    def writer(self, run: int, layout: SweepLayout) -> Iterator[Callable[[Sample], None]]:
        """Gives a function that returns only when its sample is on the disk."""
        with explaining_errors(self._engine.url.database):
            connection = self._engine.connect()
        # Compiled once: SQLAlchemy's work for each row would cost a third as much as the commit.
        dialect, axes = connection.dialect, ("azimuth", "roll", "elevation", "probe")
        statement = str(insert(samples).compile(dialect=dialect))
        stamp = samples.c.taken_at.type.dialect_impl(dialect).bind_processor(dialect)
        assert stamp

        def commit(sample: Sample) -> None:
            commanded, reached = sample.commanded, sample.reached
            row = (
                *(run, sample.kind, sample.number, sample.repeats_step),
                *(stamp(datetime.now(UTC)), sample.chamber_time_s),
                *(sample.theta_deg, sample.phi_deg, sample.basis_deg),
                *(angles.get(axis) for axis in axes for angles in (commanded, reached)),
                np.asarray(sample.sweep, layout.dtype).tobytes(),
            )
            with explaining_errors(self._engine.url.database):
                connection.exec_driver_sql(statement, row)
                connection.commit()

        with connection:
            yield commit

    def columns(self, run: int, kind: Kind, *names: str) -> list[Floats]:
        """Numeric columns, in order of number. Null is NaN."""
        query = select(*(samples.c[name] for name in names)).filter_by(run_id=run, kind=kind)
        with transaction(self._engine) as connection:
            rows = [tuple(row) for row in connection.execute(query.order_by(samples.c.number))]
        return list(np.array(rows, dtype=float).reshape(-1, len(names)).T)

    def sweeps(
        self, run: int, kind: Kind, layout: SweepLayout, numbers: range, frequencies: range
    ) -> Values:
        """Part of some sweeps, shaped (sample, frequency, port) and in order of number."""
        width = layout.ports * layout.dtype.itemsize
        part = func.substr(
            samples.c.sweep,
            frequencies.start * width + 1,
            len(frequencies) * width,
            type_=LargeBinary,
        )
        query = (
            select(part)
            .where(samples.c.run_id == run, samples.c.kind == kind)
            .where(samples.c.number.between(numbers.start, numbers.stop - 1))
            .order_by(samples.c.number)
        )
        with transaction(self._engine) as connection:
            data = b"".join(connection.scalars(query))
        return np.frombuffer(data, layout.dtype).reshape(-1, len(frequencies), layout.ports)
