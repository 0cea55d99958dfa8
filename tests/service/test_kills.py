import random
import sqlite3
import time
from contextlib import closing

import pytest

from chamber.workspace import Workspace
from tests.service.benches import BEAM_DBI, scan, write_bench
from tests.service.daemons import running_daemon, until

KILLS = 20
SCAN = scan(step=10, frequencies=("1 GHz", "2 GHz"))


def samples(home, run):
    query = "SELECT number, sweep, taken_at FROM samples WHERE run_id = ? AND kind = 'grid'"
    with closing(sqlite3.connect(home / "chamber.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return sorted(database.execute(query, (run,)))


def kill_at_some_moment(daemon, run, chance):
    """Most fall among the samples, and some in the start or the check before resuming.

    Returns the number of samples that the daemon had said were stored.
    """
    client = daemon.client
    if chance.random() < 0.75:
        goal = client.details(run).samples + chance.randrange(1, 20)
        until(lambda: (now := client.details(run)).samples >= min(goal, now.planned))
    time.sleep(chance.uniform(0, 0.03))
    progress = client.status().progress
    daemon.kill()
    return progress.samples if progress else 0


def test_twenty_kills_lose_and_duplicate_nothing(home):
    with Workspace(home) as workspace:
        unbroken = workspace.run(SCAN)
    write_bench(home, "speedup = 300\n[daemon]\nauto_resume = true")
    chance, kills, run, stored = random.Random(3), 0, None, {}

    while kills < KILLS:
        with running_daemon(home) as daemon:
            run = run or daemon.client.submit(SCAN).run
            reported = kill_at_some_moment(daemon, run, chance)
        before, stored[run] = stored.get(run, []), samples(home, run)
        assert stored[run][: len(before)] == before
        assert len(stored[run]) >= reported
        with Workspace(home) as workspace:
            status = workspace.details(run).status
        if status == "complete":  # On a busy computer the scan can outrun the test.
            run = None
        else:
            assert status in ("interrupted", "queued")
            kills += 1

    with running_daemon(write_bench(home, "[daemon]\nauto_resume = true")) as daemon:
        results = [daemon.client.wait(run) for run in stored]
    for result in results:
        final = samples(home, result.run)
        assert final[: len(stored[result.run])] == stored[result.run]
        assert [row[:2] for row in final] == [row[:2] for row in samples(home, unbroken.run)]
        assert (result.status, result.samples) == ("complete", unbroken.samples)
        for figures, expected in zip(result.results, unbroken.results, strict=True):
            assert figures.directivity_dbi == BEAM_DBI
            assert figures.directivity_dbi == pytest.approx(expected.directivity_dbi, abs=1e-12)
