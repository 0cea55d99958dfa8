"""Lists all that is public, one thing a line.

At a release, add what is new to the record: python -m tests.surface.listing
"""

import dataclasses
import inspect
import typing
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from chamber import Scan, hookspecs
from chamber.cli import build_app
from chamber.formats.files import formats
from chamber.plugins import installed_plugins
from chamber.scan.settings.bench import BenchSettings
from chamber.service.app import create_app

RECORD = Path(__file__).with_name("released.txt")
MODULES = [
    "chamber",
    "chamber.closed_forms",
    "chamber.drivers",
    "chamber.testing",
    "chamber_simulators",
]
# These serve the command and the daemon. The manual does not describe them.
INTERNAL = {
    "Workspace": {"bench", "check", "enqueue", "claim_bench"},
    "Control": {"check", "ask", "cancelled"},
    "Calibration": {"check_serves", "factors", "uncertainty_at"},
    "CalibrationRequest": {"measures_cables"},
    "Scan": {"peak_search_indices"},
}


def surface():
    return {*_python(), *_commands(), *_routes(), *_file_keys(), *_plugins()}


def _python():
    for module in map(import_module, MODULES):
        own = [
            name
            for name, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__ and name[0] != "_"
        ]
        for name in getattr(module, "__all__", own):
            yield from _described(f"python {module.__name__}.{name}", getattr(module, name))


def _described(title, thing):
    yield title
    if inspect.isfunction(thing):
        yield from _parameters(title, thing)
    elif inspect.isclass(thing) and thing.__module__.startswith("chamber"):
        if issubclass(thing, BaseModel):
            yield from _keys(title, thing)
        elif dataclasses.is_dataclass(thing):
            yield from (f"{title}.{field.name}" for field in dataclasses.fields(thing))
        if not issubclass(thing, BaseModel | BaseException) and not hasattr(thing, "_is_protocol"):
            yield from _parameters(title, thing)
        for base in thing.__mro__:
            members = vars(base) if base.__module__.startswith("chamber") else {}
            for name in members.keys() - INTERNAL.get(thing.__name__, set()):
                if not name.startswith(("_", "model_", "test_", "pytest")):
                    yield from _described(f"{title}.{name}", getattr(thing, name, None))


def _parameters(title, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self":
            continue
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{title}({parameter.name}) is number {place}"
        else:
            yield f"{title}({parameter.name})"
        if parameter.default is not parameter.empty:
            yield f"{title}({parameter.name}) is optional"
        elif parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{title} requires {parameter.name}"


def _keys(title, model):
    """A model's fields and their choices, all the way down."""
    for name, field in model.model_fields.items():
        yield f"{title}.{name}"
        if field.is_required() and model.model_config.get("extra") in ("forbid", "allow"):
            yield f"{title} requires {name}"
        yield from _within(f"{title}.{name}", field.annotation)


def _within(title, annotation):
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"{title} = {choice}" for choice in typing.get_args(annotation))
    elif inspect.isclass(annotation) and not typing.get_origin(annotation):
        if issubclass(annotation, BaseModel):
            yield from _keys(title, annotation)
    else:
        for argument in typing.get_args(annotation):
            yield from _within(title, argument)


def _commands():
    root = typer.main.get_command(build_app())
    for name, command in {"": root, **root.commands}.items():
        title = f"command chamber {name}".strip()
        yield title
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for one in command.params:
            words = [*one.opts, *one.secondary_opts]
            if one in arguments:
                words = [f"argument {arguments.index(one) + 1}"]
            yield from (f"{title} {word}" for word in words)
            if one.required:
                yield f"{title} requires {words[0]}"


def _routes():
    guarded = create_app(daemon=None, token="token", instance="instance", hosts=[])
    (app,) = (part for part in vars(guarded).values() if hasattr(part, "openapi"))
    document = app.openapi()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            title = f"route {method.upper()} {path}"
            yield title
            for parameter in operation.get("parameters", []):
                yield f"{title} ?{parameter['name']}"
                if parameter["required"]:
                    yield f"{title} requires {parameter['name']}"
    for name, schema in document["components"]["schemas"].items():
        yield from (f"json {name}.{key}" for key in schema.get("properties", {}))


def _file_keys():
    yield from _keys("file scan", Scan)
    yield from _keys("file bench", BenchSettings)
    for simulator in installed_plugins().collect("chamber_simulators"):
        yield from _keys("file bench.simulator", simulator.settings)


def _plugins():
    for kind in ("positioner", "receiver"):
        for driver in installed_plugins().collect(f"chamber_{kind}s"):
            yield f"{kind} {driver.name}"
            yield from _keys(f"{kind} {driver.name}", driver.settings)
    for one in formats():
        yield from (
            f"format {one.name} {verb}s" for verb in ("read", "write") if getattr(one, verb)
        )
    for name, hook in vars(hookspecs).items():
        if name.startswith("chamber_"):
            yield f"hook {name}"
            yield from (
                f"hook {name}({argument})" for argument in inspect.signature(hook).parameters
            )


def released():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released() | surface())) + "\n", encoding="utf-8")
