"""chamber simulate: a bench of emulated instruments for the real drivers to talk to."""

from __future__ import annotations

import contextlib
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chamber.cli.common import OverwriteOption, say, show
from chamber.errors import InputError

if TYPE_CHECKING:
    from chamber.drivers import Settings, Simulator

commands = typer.Typer()

_HEADING = "# A bench of emulators. It works while this `chamber simulate` runs.\n"


def _named(help_text: str) -> Any:
    return typer.Option(metavar="NAME", help=help_text)


@commands.command()
def simulate(
    positioner: Annotated[str, _named("The positioner to emulate.")] = "grbl",
    receiver: Annotated[str, _named("The receiver to emulate.")] = "pna",
    mount: Annotated[str, _named("The kind of mount.")] = "roll-over-azimuth",
    antenna: Annotated[str | None, _named("The simulated antenna, such as horn.")] = None,
    speedup: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="How much quicker than real time.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file with a [simulator] table.")
    ] = None,
    terminals: Annotated[
        bool, typer.Option("--terminals", help="Put serial instruments on pseudo-terminals.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write the bench file here."),
    ] = None,
    overwrite: OverwriteOption = False,
    list_names: Annotated[
        bool, typer.Option("--list", help="Print the emulators' names and exit.")
    ] = False,
) -> None:
    """Serve emulated instruments, and print the chamber.toml for them."""
    import tomlkit

    from chamber.drivers import EmulatedBench
    from chamber.formats.output import whole_file
    from chamber.scan.driving.signals import Terminated, termination_raises

    simulator = _installed_simulator()
    if list_names:
        for kind, names in simulator.emulators().items():
            show(f"{kind}: {', '.join(names)}")
        return

    bench = EmulatedBench(positioner, receiver, mount, terminals)
    chosen = _settings(simulator, settings, {"antenna": antenna, "speedup": speedup})
    with (
        contextlib.suppress(KeyboardInterrupt, Terminated),
        termination_raises(),
        simulator.serve(bench, chosen) as tables,
    ):
        text = _HEADING + tomlkit.dumps(tables)
        if output:
            with whole_file(output, overwrite) as temporary:
                temporary.write_text(text, encoding="utf-8")
        print(text, flush=True)
        say("The emulators are ready. Use this as a workspace's chamber.toml. Ctrl-C ends them.")
        while True:
            time.sleep(0.5)  # Windows does not let Ctrl-C into a wait on a lock.


def _installed_simulator() -> Simulator:
    from chamber.plugins import installed_plugins

    simulators: list[Simulator] = installed_plugins().collect("chamber_simulators")
    if not simulators:
        raise InputError("No simulator has loaded. `chamber plugins` says why.")
    return simulators[0]


def _settings(simulator: Simulator, path: Path | None, options: dict[str, Any]) -> Settings:
    """The file's [simulator] table, with the options that were given laid over it."""
    from chamber.scan.settings.toml_file import read_toml, validate

    given = {key: value for key, value in options.items() if value is not None}
    if path is None:
        return validate(simulator.settings, given, "chamber simulate")
    table = read_toml(path).get("simulator")
    if not isinstance(table, dict):
        raise InputError(f"{path} has no [simulator] table.")
    return validate(simulator.settings, table | given, str(path), path.parent, ("simulator",))
