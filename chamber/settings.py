"""The base of every table in a bench or scan file."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo


class Settings(BaseModel):
    """Unknown keys are errors, and the docstring under a field is its help."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def beside(folder: Path, name: Path | str) -> Path:
    """Where a name in a file points, even if that file was written on Windows."""
    try:
        return (folder / Path(str(name).replace("\\", "/")).expanduser()).resolve()
    except (RuntimeError, OSError) as error:
        raise ValueError(f"expected a file's name ({error})") from error


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    return beside((info.context or {}).get("folder", Path()), path)


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("expected a whole number")
    return value


# A path in a file is relative to that file, whose folder is in the validation context.
RelativePath = Annotated[Path, AfterValidator(_beside_the_file)]
Count = Annotated[int, BeforeValidator(_not_a_switch)]
