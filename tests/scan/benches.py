"""Small scans and simulated benches, for the tests of planning and motion."""

from chamber.drivers import Context, InstantClock
from chamber.scan.driving.motion import Motion
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.bench import parse_bench
from chamber.scan.settings.scan_file import parse_scan

ONE_METRE_HZ = 299_792_458


def scan_of(radius=0.1, **plan):
    """A radius in wavelengths: 0.1 gives N = 10, and 5 gives Dich's N = 41."""
    return parse_scan({"frequencies": ONE_METRE_HZ, "antenna": {"radius": radius}, "plan": plan})


def plan_of(mount=None, polarisation="dual-port", radius=0.1, **plan):
    bench = parse_bench({"mount": mount or {}, "probe": {"polarisation": polarisation}})
    return make_plan(scan_of(radius, **plan), bench)


class SimulatedMount:
    def __init__(self, **tables):
        self.bench = parse_bench(tables)
        self.clock = InstantClock()
        context = Context(clock=self.clock, bench=self.bench.context_tables())
        drivers = self.bench.positioner_drivers()
        self.positioners = [driver.build(settings, context) for driver, settings in drivers]
        for positioner in self.positioners:
            positioner.open()
        self.range = self.positioners[0].range
        self.motion = Motion(self.bench.mount, self.positioners, self.clock)
