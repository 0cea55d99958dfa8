"""The bench file, chamber.toml: the instruments, the mount and the range."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from chamber.drivers import Axis, Driver, Positioner, Receiver
from chamber.errors import InputError
from chamber.plugins import installed_plugins
from chamber.scan.settings.daemon import DaemonSettings, NotifySettings
from chamber.scan.settings.mount import MOUNT_AXES, MountSettings
from chamber.scan.settings.toml_file import Location, read_toml, suggest, validate
from chamber.settings import Count, Settings
from chamber.units import Decibels, Duration, Length

Polarisation = Literal["dual-port", "rotating", "two-pass", "single"]


def _for_both_ports(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("expected one loss, or a list of two: one for each port")
    return value


def _one_or_several(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class DriverTable(Settings):
    """A driver's name beside its own settings, which only that driver's plugin can check."""

    model_config = ConfigDict(extra="allow")

    driver: str
    """The driver's name. `chamber plugins` lists them."""

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class ProbeSettings(Settings):
    polarisation: Polarisation = "dual-port"
    """How the two polarisations are measured."""


class RangeSettings(Settings):
    distance: Length | None = Field(None, gt=0, le=1e6)
    """From the mount's origin to the probe."""
    probe_gain_dbi: Decibels | None = None
    """With the distance, it gives gain through the Friis equation."""
    cable_loss_db: Annotated[tuple[Decibels, Decibels], BeforeValidator(_for_both_ports)] = (0, 0)
    """Of all cables together, for both ports or for each. An amplifier makes it negative."""
    feed_loss_db: Decibels = 0.0
    """The part of that on the antenna's side, which an active antenna does not use."""
    source_power_dbm: Decibels | None = None
    """What the source gives, where the receiver reads absolute power."""
    uncertainty_db: Decibels = Field(0.5, ge=0)
    """At 95%, of a gain from the Friis equation."""
    calibration_max_age: Duration = Field(30 * 86400.0, gt=0, le=100 * 366 * 86400)
    """An older calibration gives a warning."""
    sweep_time: Duration | None = Field(None, le=86400)
    """How long one sweep takes, for the duration of a plan."""


class FaultSettings(Settings):
    retries: Count = Field(10, ge=0, le=10_000)
    """How often in a row to reconnect after a timeout or a dropped link."""
    retry_wait: Duration = Field(1.0, le=3600)
    """The wait before reconnecting."""
    resume_tolerance_db: Decibels = Field(0.5, gt=0)
    """How far a repeated sample may differ from the stored one when a run resumes."""


class BenchSettings(Settings):
    """The model itself needs no plugin, so the copy stored with a run can always be read."""

    simulated: bool = False
    """Marks a bench of emulators, so that its runs say that they are simulated."""
    positioner: Annotated[
        tuple[DriverTable, ...], Field(min_length=1, max_length=4), BeforeValidator(_one_or_several)
    ] = (DriverTable(driver="sim"),)
    receiver: DriverTable = DriverTable(driver="sim")
    mount: MountSettings = MountSettings()
    probe: ProbeSettings = ProbeSettings()
    range: RangeSettings = RangeSettings()
    simulator: dict[str, Any] = Field(default_factory=dict)
    faults: FaultSettings = FaultSettings()
    daemon: DaemonSettings = DaemonSettings()
    notify: NotifySettings = Field(NotifySettings(), exclude=True)

    _source: str = PrivateAttr("bench")
    _folder: Path | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _probe_can_turn(self) -> Self:
        if self.probe.polarisation == "rotating" and not self.mount.probe_angles:
            raise ValueError(
                "mount.probe: expected min and max to take in horizontal and vertical, such as "
                "0° and 90°, with room below for any backlash"
            )
        return self

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The axes that a scan drives."""
        rotating = self.probe.polarisation == "rotating"
        return (*MOUNT_AXES[self.mount.kind], "probe") if rotating else MOUNT_AXES[self.mount.kind]

    def positioner_drivers(self) -> list[tuple[Driver[Any, Positioner], Any]]:
        several = len(self.positioner) > 1
        return [
            self._driver(table, ("positioner", number) if several else ("positioner",))
            for number, table in enumerate(self.positioner)
        ]

    def receiver_driver(self) -> tuple[Driver[Any, Receiver], Any]:
        return self._driver(self.receiver, ("receiver",))

    def simulator_settings(self) -> Any:
        """The [simulator] table as its plugin reads it, or None if there is no such plugin."""
        for simulator in installed_plugins().collect("chamber_simulators"):
            within = ("simulator",)
            return validate(simulator.settings, self.simulator, self._source, self._folder, within)
        if self.simulator:
            raise InputError(f"{self._source}: no installed plugin reads [simulator].")
        return None

    def context_tables(self) -> dict[str, Any]:
        """What drivers are given as `Context.bench`."""
        tables = {"mount": self.mount, "probe": self.probe, "range": self.range}
        return {**tables, "simulator": self.simulator_settings()}

    def is_simulated(self) -> bool:
        drivers = [self.receiver_driver(), *self.positioner_drivers()]
        return self.simulated or any(driver.simulated for driver, _ in drivers)

    def _driver(self, table: DriverTable, within: Location) -> tuple[Driver[Any, Any], Any]:
        plugins = installed_plugins()
        offered = {one.name.lower(): one for one in plugins.collect(f"chamber_{within[0]}s")}
        name = table.driver.strip().lower()
        if name not in offered:
            broken = "".join(
                f" The plugin {plugin} did not load ({why})."
                for plugin, why in plugins.broken.items()
            )
            raise InputError(
                f'{self._source}: {within[0]}.driver = "{table.driver[:60]}": there is no such '
                f"driver. {suggest(name, offered)}{broken}"
            )
        driver = offered[name]
        return driver, validate(driver.settings, table.settings, self._source, self._folder, within)


def parse_bench(data: object, folder: Path | None = None, source: str = "bench") -> BenchSettings:
    """The bench, with every driver's own settings checked."""
    bench = validate(BenchSettings, data, source, folder)
    bench._source, bench._folder = source, folder
    bench.positioner_drivers()
    bench.receiver_driver()
    bench.simulator_settings()
    # A real mount must never be driven with a simulated receiver just because a table is missing.
    for given, other in (("positioner", "receiver"), ("receiver", "positioner")):
        tables = bench.positioner if given == "positioner" else (bench.receiver,)
        if other not in bench.model_fields_set and any(
            t.driver.strip().lower() != "sim" for t in tables
        ):
            raise InputError(f"{source}: [{other}] is missing. Add it, with its driver.")
    return bench


def load_bench(path: Path | str) -> BenchSettings:
    """With no such file, the bench is the bundled simulator."""
    path = Path(path)
    present = path.exists() or path.is_symlink()
    return parse_bench(read_toml(path) if present else {}, path.parent, str(path))
