"""chamber serve."""

from typing import Annotated

import typer

from chamber.cli.common import HomeOption, open_workspace, show

commands = typer.Typer()


@commands.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8642,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    home: HomeOption = None,
) -> None:
    """Run the daemon: the queue, the schedules, the API and the page."""
    from chamber.service import server

    with open_workspace(home) as workspace:
        server.serve(workspace, host, port, lambda link: show(f"Chamber is at {link}"))
