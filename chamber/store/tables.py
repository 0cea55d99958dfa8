"""The tables. A change here needs a migration; a test checks that the two agree."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)


class UtcTime(TypeDecorator[datetime]):
    """SQLite keeps no time zone, so times go in and come out as UTC."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


# Named constraints can be dropped by a later migration.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

calibrations = Table(
    "calibrations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("content", JSON, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("notes", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("reason", Text),
    Column("simulated", Boolean, nullable=False),
    Column("planned", Integer, nullable=False),
    Column("created_at", UtcTime, nullable=False),
    Column("started_at", UtcTime),
    Column("ended_at", UtcTime),
    Column("software_version", Text, nullable=False),
    Column("scan", JSON(none_as_null=True)),
    Column("plan", JSON(none_as_null=True)),
    Column("bench", JSON(none_as_null=True)),
    Column("instruments", JSON(none_as_null=True)),
    Column("sweep", JSON(none_as_null=True)),
    # What an imported pattern holds besides its arrays. Null for a measured run.
    Column("imported", JSON(none_as_null=True)),
    Column("calibration_id", ForeignKey("calibrations.id")),
)

# A run's grid, route, frequencies and S11, each in NumPy's .npy format.
arrays = Table(
    "arrays",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("npy", LargeBinary, nullable=False),
)

samples = Table(
    "samples",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    # "grid", "peak" (the peak search) or "drift" (a grid step measured again).
    Column("kind", Text, primary_key=True),
    # For a grid sample its step in the route, so that the key forbids measuring one twice.
    Column("number", Integer, primary_key=True),
    Column("repeats_step", Integer),
    Column("taken_at", UtcTime, nullable=False),
    Column("chamber_time_s", Double, nullable=False),
    Column("theta_deg", Double, nullable=False),
    Column("phi_deg", Double, nullable=False),
    Column("basis_deg", Double, nullable=False),
    *(
        Column(f"{axis}_{which}_deg", Double)
        for axis in ("azimuth", "roll", "elevation", "probe")
        for which in ("commanded", "reached")
    ),
    # Little-endian complex128 or float64, shaped (frequency, port). Last, so that reading the
    # other columns does not walk through it.
    Column("sweep", LargeBinary, nullable=False),
)

events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("run_id", ForeignKey("runs.id"), nullable=False, index=True),
    Column("time", UtcTime, nullable=False),
    Column("kind", Text, nullable=False),
    Column("message", Text, nullable=False),
)

# A complete run's analysis, kept so that it opens at once. It can always be made again.
results = Table(
    "results",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("software_version", Text, nullable=False),
    Column("json", Text, nullable=False),
)

schedules = Table(
    "schedules",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("scan", JSON, nullable=False),
    Column("cron", Text, nullable=False),
    Column("window", Text),
    Column("timezone", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("next_start", UtcTime, nullable=False),
    Column("created_at", UtcTime, nullable=False),
    sqlite_autoincrement=True,
)

# The daemon starts only the runs that are waiting here.
queue = Table(
    "queue",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("start_at", UtcTime),
    Column("window", Text),
    Column("timezone", Text, nullable=False),
    Column("schedule_id", Integer),
    Column("asked_at", UtcTime, nullable=False),
    Column("attended", Boolean, nullable=False),
    Column("force", Boolean, nullable=False),
    Column("waiting", Boolean, nullable=False),
)

# While there is one, the daemon starts nothing by itself.
holds = Table(
    "holds",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("reason", Text, nullable=False),
    Column("cause", Text, nullable=False),
    Column("since", UtcTime, nullable=False),
)
