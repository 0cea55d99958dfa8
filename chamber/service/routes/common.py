"""What the routes share."""

from typing import Annotated

from fastapi import Depends, Request

from chamber.service.daemon import Daemon


async def _daemon(request: Request) -> Daemon:
    daemon: Daemon = request.app.state.daemon
    return daemon


TheDaemon = Annotated[Daemon, Depends(_daemon)]
