"""Writes the database that stands for this release: python -m tests.store.release_database"""

import sqlite3
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from chamber import CalibrationRequest
from chamber.store.schedules import Entry, QueueRows, ScheduleRows
from chamber.version import VERSION
from tests.workspaces import beam_scan, run_until, workspace_with

RELEASED = Path(__file__).with_name("released")
SIMULATOR = {
    "efficiency": 0.6,
    "reflection": 0.5,
    "turn": {"theta": 25, "phi": 70},
    "cable_loss_db": [3.0, 7.5],
    "cable_phase": [20, -75],
}
FAR_OFF = datetime(2100, 1, 4, 5, tzinfo=UTC)


def fill(workspace):
    standard = {"frequencies_hz": [0.5e9, 3e9], "gain_dbi": [15, 15]}
    workspace.calibrate(
        CalibrationRequest(name="bench", frequencies_hz=[1e9, 2e9], standard=standard)
    )
    scan = beam_scan(["1 GHz", "2 GHz"], calibration="bench")
    workspace.run({**scan, "name": "complete"})
    run_until(workspace, {**scan, "name": "interrupted"}, 60)
    workspace.import_pattern(workspace.pattern(1, frequencies_hz=[1e9]), "imported")
    waiting = workspace.enqueue({**scan, "name": "queued"})
    now = datetime.now(UTC)
    QueueRows(workspace.store).put(Entry(waiting, "UTC", now, FAR_OFF, "20:00-06:00"))
    ScheduleRows(workspace.store).add(
        scan=workspace.details(1).scan,
        cron="0 5 * * mon",
        window=None,
        timezone="UTC",
        simulated=True,
        next_start=FAR_OFF,
        created_at=now,
    )


if __name__ == "__main__":
    target = RELEASED / f"{VERSION}.db"
    with (
        tempfile.TemporaryDirectory() as home,
        workspace_with(Path(home), simulator=SIMULATOR) as workspace,
    ):
        fill(workspace)
        workspace.backup(target)
    with closing(sqlite3.connect(target)) as database:
        database.execute("VACUUM")
