"""Finds installed plugins. A broken one is reported and never stops the others."""

import functools
import logging
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import Any

import pluggy

from chamber import hookspecs

log = logging.getLogger(__name__)


class Plugins:
    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("chamber")
        self._manager.add_hookspecs(hookspecs)
        self.broken: dict[str, str] = {}

    def load_installed(self) -> None:
        for entry in entry_points(group="chamber"):
            try:
                self.register(entry.load(), entry.name)
            except (Exception, SystemExit) as error:
                self.broken[entry.name] = _describe(error)

    def register(self, plugin: object, name: str) -> None:
        """Add a module or object with hook implementations, or raise and add nothing."""
        if self._manager.has_plugin(name):
            raise ValueError(f"another plugin is already called {name!r}")
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            self.unregister(name)
            raise

    def unregister(self, name: str) -> None:
        self._manager.unregister(name=name)

    def collect(self, hook: str) -> list[Any]:
        """All that the plugins offer through one hook."""
        offered: list[Any] = []
        for implementation in self._implementations(hook):
            try:
                offered.extend(list(implementation.function() or ()))  # type: ignore[call-overload]
            except Exception as error:
                self.broken[implementation.plugin_name] = _describe(error)
        return offered

    def announce(self, hook: str, **arguments: object) -> None:
        """Call every listener of a hook. One that fails is logged."""
        for implementation in self._implementations(hook):
            try:
                implementation.function(*(arguments[name] for name in implementation.argnames))
            except (Exception, SystemExit):
                log.exception("plugin %s failed in %s", implementation.plugin_name, hook)

    def _implementations(self, hook: str) -> Iterator[pluggy.HookImpl]:
        yield from getattr(self._manager.hook, hook).get_hookimpls()


@functools.cache
def installed_plugins() -> Plugins:
    """The plugins of this Python environment, loaded when first asked for."""
    plugins = Plugins()
    plugins.load_installed()
    return plugins


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
