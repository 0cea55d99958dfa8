"""Queries on runs, their arrays and their history."""

import io
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from sqlalchemy import Connection, Engine, Row, Select, delete, func, insert, select, update

from chamber.arrays import Values
from chamber.errors import BenchBusyError, NotFoundError, StateError
from chamber.store.connection import explaining_errors, transaction
from chamber.store.records import Event, RunDetails, RunSummary
from chamber.store.status import ALLOWED_CHANGES, Status
from chamber.store.tables import arrays, events, results, runs, samples
from chamber.version import VERSION

_ENDED_UNSEEN = "The process that was measuring it ended without warning, or could not write."


class Runs:
    def __init__(self, engine: Engine, measuring_lock: Path) -> None:
        self._engine = engine
        self._measuring_lock = measuring_lock

    def create(self, run_arrays: Mapping[str, Values] | None = None, **columns: Any) -> int:
        with transaction(self._engine) as connection:
            row = {"created_at": datetime.now(UTC), "software_version": VERSION, **columns}
            run: int = connection.execute(insert(runs).returning(runs.c.id), row).scalar_one()
            _put_arrays(connection, run, run_arrays or {})
            _add_event(connection, run, "created", columns.get("reason") or "")
        return run

    def record_start(self, run: int, run_arrays: Mapping[str, Values], **columns: Any) -> None:
        """Store, all at once, what is known only when the instruments have answered."""
        with transaction(self._engine) as connection:
            columns |= {"started_at": datetime.now(UTC), "software_version": VERSION}
            connection.execute(update(runs).where(runs.c.id == run).values(columns))
            _put_arrays(connection, run, run_arrays)

    def change_status(self, run: int, status: Status, reason: str | None = None) -> None:
        sources = [old for old, allowed in ALLOWED_CHANGES.items() if status in allowed]
        ended_at = None if status in ("queued", "running") else datetime.now(UTC)
        with transaction(self._engine) as connection:
            changed = connection.execute(
                update(runs)
                .where(runs.c.id == _bounded(run), runs.c.status.in_(sources))
                .values(status=status, reason=reason, ended_at=ended_at)
            ).rowcount
            if changed:
                _add_event(connection, run, status, reason or "")
                return
        wanted = "resumed" if status in ("queued", "running") else status
        raise StateError(f"Run {run} is {self.details(run).status}, so it cannot be {wanted}.")

    def add_event(self, run: int, kind: str, message: str) -> None:
        with transaction(self._engine) as connection:
            _add_event(connection, run, kind, message)

    @contextmanager
    def measuring(self) -> Iterator[None]:
        """Held while a run is measured. The system frees it when a process dies, which is how a
        reader tells a live run from one that only says "running"."""
        with ExitStack() as held:
            with explaining_errors(self._measuring_lock):
                try:
                    held.enter_context(FileLock(self._measuring_lock, timeout=10))
                except Timeout:
                    raise BenchBusyError("Another run is being measured.") from None
            self.mark_abandoned()
            yield

    def mark_abandoned(self) -> None:
        """For the owner of the bench, when it is not measuring."""
        with transaction(self._engine) as connection:
            abandoned = connection.scalars(select(runs.c.id).filter_by(status="running")).all()
        for run in abandoned:
            self.change_status(run, "interrupted", _ENDED_UNSEEN)

    def summaries(self, search: str | None = None) -> list[RunSummary]:
        shown = [column for column in runs.c if column.name in RunSummary.model_fields]
        query = select(runs.c.id, runs.c.imported, runs.c.notes, *shown).order_by(runs.c.id)
        # Searched here, because SQLite folds the case of ASCII letters only.
        wanted = (search or "").casefold()
        return [
            RunSummary.model_validate(row)
            for row in self._rows(query)
            if wanted in f"{row['name']}\n{row['notes']}".casefold()
        ]

    def details(self, run: int) -> RunDetails:
        rows = self._rows(select(runs).where(runs.c.id == _bounded(run)))
        if not rows:
            raise NotFoundError(f"There is no run {run}. List them with: chamber runs")
        with transaction(self._engine) as connection:
            history = connection.execute(select(events).filter_by(run_id=run).order_by(events.c.id))
            return RunDetails(
                **rows[0],
                events=[Event.model_validate(event._mapping) for event in history],
                chamber_time_s=_chamber_time_s(connection, run),
            )

    def arrays(self, run: int) -> dict[str, Values]:
        with transaction(self._engine) as connection:
            rows = connection.execute(select(arrays.c.name, arrays.c.npy).filter_by(run_id=run))
            return {name: np.load(io.BytesIO(npy), allow_pickle=False) for name, npy in rows}

    def replace_array(self, run: int, name: str, array: Values) -> None:
        with transaction(self._engine) as connection:
            connection.execute(delete(arrays).filter_by(run_id=run, name=name))
            _put_arrays(connection, run, {name: array})

    def kept_result(self, run: int) -> str | None:
        """Only this version's, since a later one may correct an earlier one."""
        query = select(results.c.json).filter_by(run_id=run, software_version=VERSION)
        with transaction(self._engine) as connection:
            return connection.execute(query).scalar()

    def keep_result(self, run: int, json: str) -> None:
        with transaction(self._engine) as connection:
            connection.execute(delete(results).filter_by(run_id=run))
            connection.execute(
                insert(results), {"run_id": run, "software_version": VERSION, "json": json}
            )

    def _rows(self, query: Select[Any]) -> list[dict[str, Any]]:
        rows = self._read(query)
        if any(row["status"] == "running" for row in rows):
            # Read again under the lock: the run may simply have ended in between.
            try:
                with FileLock(self._measuring_lock, timeout=0):
                    rows = self._read(query)
            except OSError:
                return rows
            for row in rows:
                if row["status"] == "running":
                    row.update(status="interrupted", reason=_ENDED_UNSEEN)
        return rows

    def _read(self, query: Select[Any]) -> list[dict[str, Any]]:
        with transaction(self._engine) as connection:
            rows = connection.execute(query.add_columns(_count("grid"), _count("peak")))
            return [_with_counts(row) for row in rows]


def _count(kind: str) -> Any:
    query = select(func.count()).where(samples.c.run_id == runs.c.id, samples.c.kind == kind)
    return query.scalar_subquery().label(kind)


def _with_counts(row: Row[Any]) -> dict[str, Any]:
    return {
        **row._asdict(),
        "run": row.id,
        "samples": row.planned if row.imported is not None else row.grid + row.peak,
        "planned": row.planned + row.peak,
    }


def _chamber_time_s(connection: Connection, run: int) -> float:
    newest = select(samples.c.chamber_time_s).order_by(samples.c.number.desc()).limit(1)
    return max(
        float(connection.scalar(newest.filter_by(run_id=run, kind=kind)) or 0)
        for kind in ("grid", "peak", "drift")
    )


def _bounded(run: int) -> int:
    """SQLite cannot bind a number past 64 bits, and no run has one."""
    return run if 0 < run < 2**63 else 0


def _put_arrays(connection: Connection, run: int, named: Mapping[str, Values]) -> None:
    for name, array in named.items():
        npy = io.BytesIO()
        np.save(npy, array, allow_pickle=False)
        connection.execute(insert(arrays), {"run_id": run, "name": name, "npy": npy.getvalue()})


def _add_event(connection: Connection, run: int, kind: str, message: str) -> None:
    row = {"run_id": run, "time": datetime.now(UTC), "kind": kind, "message": message}
    connection.execute(insert(events), row)
