"""Reads a settings file, and turns any mistake in it into one message."""

import copy
import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from chamber.errors import InputError
from chamber.text import read_text

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[str | int]
Error = Mapping[str, Any]

MAX_BYTES = 5_000_000
_MAX_DEPTH = 16

_EXPECTED = {
    "model_type": "a table",
    "dict_type": "a table",
    "tuple_type": "a list in square brackets",
    "list_type": "a list in square brackets",
    "string_type": "text in quotes",
    "path_type": "a file's name in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length:,}",
}
_SYNTAX_HINTS = (
    (r"[“”„‘’]", 'Use straight quotes (").'),
    (r'"[^"]*\\', "Put a Windows path in single quotes, or write it with /."),
    (r"=\s*(True|TRUE|False|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*-?\d+,\d", "Write decimals with a point."),
    (
        r"""=\s*\[?\s*(?!true|false)[^\s"'{\[][^"'#]*[^\W\d]|°\s*$""",
        "Put text and units in quotes.",
    ),
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with every key in lower case."""
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES / 1e6:g} MB: too large for a settings file.")
    # Text pasted from a web page or a word processor brings no-break spaces.
    text = re.sub("[\u00a0\u202f]", " ", read_text(path))
    try:
        tables: dict[str, Any] = _lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {_syntax_message(error, text)}") from error
    except RecursionError as error:
        raise InputError(f"{path}: tables or lists are nested too deeply.") from error
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from error
    return tables


def validate(
    model: type[Model], data: object, source: str, folder: Path | None = None, within: Location = ()
) -> Model:
    """`within` is where the data sits in its file, and `folder` is where that file is."""
    context = {"folder": folder or Path()}
    while True:
        try:
            return model.model_validate(data, context=context)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
            if (respelt := _with_choices_respelt(data, errors)) is None:
                raise InputError(f"{source}: {describe(errors, data, model, within)}") from failure
            data = respelt


def describe(
    errors: Sequence[Error], data: object, model: type[BaseModel], within: Location = ()
) -> str:
    """The first mistake. A misspelt key comes before the key that it leaves missing."""
    error = min(errors, key=lambda error: error["type"] != "extra_forbidden")
    location = _in_data(error["loc"], data)
    if error["type"] == "missing":
        location.append(error["loc"][-1])
    key = _dotted([*within, *location])
    if error["type"] == "extra_forbidden":
        return f"unknown key {key}. {_advice_on_key(model, location)}"
    if error["type"] == "missing":
        return f"{key} is missing. {_help(model, location)}".strip()
    value = error["input"]
    got = "" if isinstance(value, dict | list | tuple | BaseModel) else f" = {_shown(value)}"
    return f"{key}{got}: {_expectation(error)}." if key else f"{_expectation(error)}."


def suggest(word: str, choices: Iterable[str]) -> str:
    choices = sorted(choices)
    near = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {near[0]}?" if near else f"Expected one of: {', '.join(choices)}."


def _lower_keys(value: Any, depth: int = 0) -> Any:
    if depth > _MAX_DEPTH:
        raise RecursionError
    if isinstance(value, list):
        return [_lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for key, item in value.items():
        if key.lower() in table:
            raise ValueError(f"the key {key.lower()} is given twice")
        table[key.lower()] = _lower_keys(item, depth + 1)
    return table


def _syntax_message(error: tomllib.TOMLDecodeError, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.S)
    if not found:
        return f"not valid TOML: {error}. Is the file cut short, or a bracket or quote left open?"
    line = text.split("\n")[int(found[2]) - 1].strip()[:80]
    hints = (hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line))
    return f"line {found[2]} is not valid TOML: {line!r}. {next(hints, found[1] + '.')}"


def _with_choices_respelt(data: Any, errors: Sequence[Error]) -> Any:
    """A copy in which "Equi Area" has become "equi-area", or None if nothing is of that kind."""
    respelt = None
    for error in errors:
        location = _in_data(error["loc"], data)
        if error["type"] != "literal_error" or not isinstance(error["input"], str) or not location:
            continue
        typed = re.sub("[ _]", "-", error["input"].strip().lower())
        for choice in re.findall("'([^']*)'", error["ctx"]["expected"]):
            if choice.lower().replace("_", "-") != typed:
                continue
            candidate = table = respelt or copy.deepcopy(data)
            for part in location[:-1]:
                table = table[part]
            if isinstance(table, dict | list) and table[location[-1]] == error["input"]:  # type: ignore[index]
                table[location[-1]] = choice  # type: ignore[index]
                respelt = candidate
    return respelt


def _in_data(location: Location, data: Any) -> list[str | int]:
    """The location less the labels that pydantic adds for the members of a union."""
    found = []
    for part in location:
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            found.append(part)
            data = data[part]
    return found


def _dotted(location: Location) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part[:60]}" for part in location)
    return "".join(parts).removeprefix(".")


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value)
    text = text if len(text) <= 60 else text[:60] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def _expectation(error: Error) -> str:
    if error["type"] in _EXPECTED:
        return "expected " + _EXPECTED[error["type"]].format(**error.get("ctx", {}))
    message = str(error["msg"]).removeprefix("Value error, ").rstrip(".")
    message = re.sub("^Input should be (?=greater|less)", "expected a value ", message)
    return re.sub("^(Input should be|String should have)", "expected", message)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _table_of(model: type[BaseModel], location: Location) -> type[BaseModel]:
    """The model of the table that holds the key at this location."""
    for part in location[:-1]:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return model


def _help(model: type[BaseModel], location: Location) -> str:
    field = _table_of(model, location).model_fields.get(str(location[-1]))
    return " ".join((field.description or "").split()) if field else ""


def _homes(model: type[BaseModel], key: str, location: Location = ()) -> Iterator[Location]:
    if key in model.model_fields:
        yield location
    for name, field in model.model_fields.items():
        for inner in _models_in(field.annotation):
            if len(location) < _MAX_DEPTH:
                yield from _homes(inner, key, [*location, name])


def _advice_on_key(model: type[BaseModel], location: Location) -> str:
    key, known = str(location[-1]), _table_of(model, location).model_fields
    home = next(_homes(model, key), None)
    if home is not None and not difflib.get_close_matches(key, known, cutoff=0.85):
        return f"It belongs under [{_dotted(home)}]." if home else "It belongs above every [table]."
    return suggest(key, known) if known else "No other key is expected here."
