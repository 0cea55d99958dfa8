"""Templates, and the files that go with them. Templates escape all text."""

import functools
from importlib.util import find_spec
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from chamber.errors import ChamberError
from chamber.version import VERSION
from chamber.views.words import local_time, sentence

STATIC = Path(__file__).with_name("static")


@functools.cache
def templates(package: str = "chamber.views") -> Environment:
    """A package's own templates, which may use those of the views."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("chamber.views")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"local_time": local_time, "sentence": sentence}
    environment.filters["thousands"] = "{:,}".format
    environment.globals["version"] = VERSION
    return environment


def plotly_script() -> Path:
    """Found without importing Plotly, which is slow and has nothing else that is needed."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ChamberError("Plots need the package plotly. Install it with: pip install plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"
