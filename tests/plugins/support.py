"""What the tests of positioners and receivers have in common."""

import time

import tomlkit

from chamber.drivers import SerialLink
from chamber.plugins import installed_plugins
from chamber.workspace import Workspace


def find_driver(name):
    offered = map(installed_plugins().collect, ("chamber_positioners", "chamber_receivers"))
    return next(driver for drivers in offered for driver in drivers if driver.name == name)


def build(context, driver, **settings):
    found = find_driver(driver)
    return found.build(found.settings.model_validate(settings), context)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


def record(device):
    """Every byte that the device receives from now on."""
    heard, receive = bytearray(), device.receive
    device.receive = lambda data: heard.extend(data) or receive(data)
    return heard


def shorten_timeout(link):
    """For a reply that will never come. Connecting has had the usual time."""
    if isinstance(link, SerialLink):
        link.timeout_s = 0.2
    else:
        link._settings = link._settings.model_copy(update={"timeout": 0.2})


def workspace_for(home, bench):
    text = tomlkit.dumps(bench | {"faults": {"retry_wait": 0}})
    (home / "chamber.toml").write_text(text, encoding="utf-8")
    return Workspace(home)
