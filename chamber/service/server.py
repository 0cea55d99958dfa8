"""The daemon's process: its socket, its log, its signals and its timekeeping."""

import asyncio
import ipaddress
import logging
import os
import secrets
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from logging.handlers import RotatingFileHandler

import uvicorn

from chamber.errors import ChamberError, InputError, StorageError
from chamber.service.address import (
    Address,
    ensure_token,
    remove_address,
    sign_in_link,
    write_address,
)
from chamber.service.app import create_app
from chamber.service.daemon import Daemon
from chamber.workspace import Workspace

log = logging.getLogger(__name__)

_TICK_S = 0.25
_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def serve(workspace: Workspace, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Run until told to end. `on_ready` is given the link that signs the operator in."""
    with ExitStack() as stack:
        daemon = stack.enter_context(closing(Daemon(workspace)))
        _end_on_signals(daemon)
        _start_log(workspace)
        token = ensure_token(workspace.home)
        listener = stack.enter_context(_listen(host, port))
        address = Address(url=_url(listener), instance=secrets.token_hex(16), pid=os.getpid())
        daemon.timetable.recover(auto_resume=daemon.settings.daemon.auto_resume)

        hosts = [host, listener.getsockname()[0], *daemon.settings.daemon.hosts]
        config = uvicorn.Config(
            create_app(daemon, token, address.instance, hosts),
            log_config=None,
            access_log=False,  # The sign-in link holds the token.
            lifespan="off",
            ws="none",
            proxy_headers=False,
            # Longer than clients keep a connection, so that none is closed as they reuse it.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=1,
        )
        server = uvicorn.Server(config)
        # Before health answers, so that whoever waits for that can find the daemon.
        write_address(workspace.home, address)
        stack.callback(remove_address, workspace.home)
        web = threading.Thread(target=_answer, args=(server, listener), name="web", daemon=True)
        web.start()
        log.info("serving %s at %s", workspace.home, address.url)
        on_ready(sign_in_link(address.url, token))

        _keep_time(daemon, while_alive=web)
        server.should_exit = True
        web.join(5)
    log.info("the daemon has ended")


def _answer(server: uvicorn.Server, listener: socket.socket) -> None:
    # Windows' default loop closes the listening socket if a client hangs up as it is accepted.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(server.serve([listener]))


def _keep_time(daemon: Daemon, while_alive: threading.Thread) -> None:
    """Looks at the clock rather than sleeping until a start, since clocks get set."""
    trouble = None
    while not daemon.thread.closing:
        if not while_alive.is_alive():
            raise ChamberError("The web server has ended, and with it the means to stop a scan.")
        try:
            daemon.tick()
            trouble = None
        except Exception as error:
            if str(error) != trouble:
                log.exception("cannot keep the timetable; trying again")
            trouble = str(error)
        time.sleep(_TICK_S)


def _end_on_signals(daemon: Daemon) -> None:
    for number in (getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)):
        under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if not under_nohup:
            signal.signal(number, lambda _number, _frame: daemon.thread.begin_closing())


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        raise InputError(
            f"Cannot listen on {host} port {port}: {error}. Use --port 0 for any free port."
        ) from None
    # Otherwise a response's headers and body can be 40 ms apart.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
        log.warning("other computers can reach the daemon, and the token travels unencrypted")
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _start_log(workspace: Workspace) -> None:
    path = workspace.home / "chamber.log"
    try:
        file = RotatingFileHandler(path, maxBytes=5 * 2**20, backupCount=3, encoding="utf-8")
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
    logging.basicConfig(
        format="%(asctime)s %(levelname)s %(message)s",
        handlers=[file, logging.StreamHandler()],
        force=True,
    )
    logging.raiseExceptions = False  # A full disk is reported by the scan, once.
    logging.getLogger("uvicorn.error").addFilter(_is_not_a_dropped_reader)
    for name in ("chamber", "chamber_plugins"):
        logging.getLogger(name).setLevel(logging.INFO)


def _is_not_a_dropped_reader(record: logging.LogRecord) -> bool:
    """A stalled stream is cut off when the daemon ends, which is no fault."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)
