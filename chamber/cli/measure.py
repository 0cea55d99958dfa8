"""Commands that measure: run and resume. They go through the daemon when one is up."""

from typing import Annotated

import typer

from chamber.cli.common import HomeOption, JsonOption, RunArgument, ScanArgument, open_workspace
from chamber.errors import InputError

commands = typer.Typer()

JsonLinesOption = Annotated[
    bool,
    typer.Option("--jsonl", help="Print each estimate as a line of JSON, and the result last."),
]


@commands.command()
def run(
    scan_file: ScanArgument,
    as_json: JsonOption = False,
    jsonl: JsonLinesOption = False,
    home: HomeOption = None,
) -> None:
    """Measure, and return when the run ends."""
    from chamber.cli.following import Follower, daemon_of, finish, terminal_control
    from chamber.home import BENCH_FILE, find_home
    from chamber.scan.new_run import scan_for
    from chamber.scan.settings.bench import load_bench

    _one_kind_of_output(as_json, jsonl)
    scan = scan_for(load_bench(find_home(home) / BENCH_FILE), scan_file)
    with daemon_of(home) as client, Follower(jsonl) as follower:
        if client:
            from chamber.cli.through_daemon import follow_run, start_run

            number = start_run(client, lambda: client.submit(scan, attended=True))
            result = follow_run(client, number, follower)
        else:
            with open_workspace(home) as workspace:
                result = workspace.run(scan, control=terminal_control(), on_progress=follower)
    finish(result, as_json or jsonl)


@commands.command()
def resume(
    run: RunArgument,
    force: Annotated[
        bool, typer.Option("--force", help="Go on even if the bench or the antenna seems changed.")
    ] = False,
    as_json: JsonOption = False,
    jsonl: JsonLinesOption = False,
    home: HomeOption = None,
) -> None:
    """Finish an interrupted, paused or failed run."""
    from chamber.cli.following import Follower, daemon_of, finish, terminal_control

    _one_kind_of_output(as_json, jsonl)
    with daemon_of(home) as client, Follower(jsonl) as follower:
        if client:
            from chamber.cli.through_daemon import follow_run, start_run

            start_run(client, lambda: client.resume(run, force=force))
            result = follow_run(client, run, follower)
        else:
            with open_workspace(home) as workspace:
                control = terminal_control()
                result = workspace.resume(run, force=force, control=control, on_progress=follower)
    finish(result, as_json or jsonl)


def _one_kind_of_output(as_json: bool, jsonl: bool) -> None:
    if as_json and jsonl:
        raise InputError("Give --json or --jsonl, not both.")
