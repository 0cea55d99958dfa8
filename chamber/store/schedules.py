"""Queries on the daemon's queue, its hold and its schedules."""

from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import delete, func, insert, select, update

from chamber.errors import NotFoundError
from chamber.store.status import Status
from chamber.store.store import Store
from chamber.store.tables import holds, queue, runs, schedules

HoldCause = Literal["pause", "stop", "fault"]


@dataclass(frozen=True)
class Hold:
    """Why the daemon is starting nothing by itself."""

    cause: HoldCause
    reason: str
    since: datetime


@dataclass(frozen=True)
class Entry:
    """The terms on which a run may start."""

    run_id: int
    timezone: str
    asked_at: datetime
    start_at: datetime | None = None
    """Cleared once the daemon has seen that time come."""
    window: str | None = None
    schedule_id: int | None = None
    attended: bool = False
    """A person is starting it, so a hold that they already know of does not apply."""
    force: bool = False
    waiting: bool = True
    """True until the run ends or is set aside. The row stays, so a resumed run has its window."""


@dataclass(frozen=True)
class WaitingRun:
    entry: Entry
    name: str
    status: Status


@dataclass(frozen=True)
class StoredSchedule:
    id: int
    scan: dict[str, Any]
    cron: str
    window: str | None
    timezone: str
    simulated: bool
    """Whether the bench was, when the schedule was added."""
    next_start: datetime
    created_at: datetime


class QueueRows:
    def __init__(self, store: Store) -> None:
        self._transaction = store.transaction

    def put(self, entry: Entry) -> None:
        with self._transaction() as connection:
            connection.execute(delete(queue).filter_by(run_id=entry.run_id))
            connection.execute(insert(queue), asdict(entry))

    def change(self, run: int, **columns: object) -> None:
        with self._transaction() as connection:
            connection.execute(update(queue).filter_by(run_id=run).values(columns))

    def entry(self, run: int) -> Entry | None:
        with self._transaction() as connection:
            row = connection.execute(select(queue).filter_by(run_id=run)).first()
        return Entry(**row._mapping) if row else None

    def waiting(self) -> list[WaitingRun]:
        """Runs that have begun come first, then the others in the order they were asked for."""
        terms = [queue.c[field.name] for field in fields(Entry)]
        query = (
            select(runs.c.name, runs.c.status, *terms)
            .join_from(queue, runs)
            .where(queue.c.waiting)
            .order_by(runs.c.started_at.is_(None), queue.c.run_id)
        )
        with self._transaction() as connection:
            rows = connection.execute(query)
            return [WaitingRun(Entry(*rest), name, status) for name, status, *rest in rows]

    def stamps(self) -> list[datetime]:
        """The newest of each kind of time that a hold is compared by."""
        queries = (
            select(func.max(queue.c.asked_at)).where(queue.c.waiting),
            select(func.max(schedules.c.created_at)),
            select(holds.c.since),
        )
        with self._transaction() as connection:
            return [stamp for query in queries if (stamp := connection.scalar(query))]

    def hold(self) -> Hold | None:
        with self._transaction() as connection:
            row = connection.execute(select(holds)).first()
        return Hold(row.cause, row.reason, row.since) if row else None

    def set_hold(self, hold: Hold | None) -> None:
        with self._transaction() as connection:
            connection.execute(delete(holds))
            if hold:
                connection.execute(insert(holds), asdict(hold))


class ScheduleRows:
    def __init__(self, store: Store) -> None:
        self._transaction = store.transaction

    def add(self, **columns: object) -> StoredSchedule:
        with self._transaction() as connection:
            row = connection.execute(insert(schedules).returning(schedules), columns).one()
        return StoredSchedule(**row._mapping)

    def all(self, due_by: datetime | None = None) -> list[StoredSchedule]:
        query = select(schedules).order_by(schedules.c.id)
        if due_by:
            query = query.where(schedules.c.next_start <= due_by)
        with self._transaction() as connection:
            return [StoredSchedule(**row._mapping) for row in connection.execute(query)]

    def advance(self, schedule: int, next_start: datetime) -> None:
        with self._transaction() as connection:
            connection.execute(
                update(schedules).filter_by(id=schedule).values(next_start=next_start)
            )

    def remove(self, schedule: int) -> None:
        if schedule not in (stored.id for stored in self.all()):
            raise NotFoundError(
                f"There is no schedule {schedule}. List them with: chamber schedules"
            )
        with self._transaction() as connection:
            connection.execute(delete(schedules).filter_by(id=schedule))
