"""Four-port network analysers, with the antenna on port 1 and the probe on ports 2 and 3."""

from functools import partial

from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, Table
from chamber_simulators.emulators.scpi_vna.analyser import Analyser
from chamber_simulators.emulators.scpi_vna.named_traces import Pna, Znb
from chamber_simulators.emulators.scpi_vna.numbered_traces import CopperMountain, Ena


def _start(model: type[Analyser], rack: Rack) -> Table:
    return {
        "driver": "scpi-vna",
        "address": rack.serve(model(rack.range)).visa,
        "parameters": ["S21", "S31"],
        "reflection": "S11",
    }


_MODELS = {"pna": Pna, "ena": Ena, "znb": Znb, "copper-mountain": CopperMountain}
EMULATORS = [ReceiverEmulator(name, partial(_start, model), 2) for name, model in _MODELS.items()]
