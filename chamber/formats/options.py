"""What a user can say about a file that does not say it itself."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from chamber.settings import Settings
from chamber.units import Frequency

_ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)


class ReadOptions(Settings):
    """Each field is also a flag of the commands that read a file."""

    format: Annotated[str | None, _ANY_CASE] = None
    """The file's format, where its content is not recognised."""
    part: str | None = None
    """Which worksheet, FEKO request or NEC excitation to read, by name or number."""
    columns: str | None = None
    """A table's headings, in order ("theta,phi,-,gain dBi") or as changes ("Pos 1=theta")."""
    unit: Annotated[Literal["db", "dbi", "dbd", "dbm", "power", "field"] | None, _ANY_CASE] = None
    """The unit of a table's levels. Power and field are linear."""
    angle_unit: Annotated[Literal["deg", "rad"] | None, _ANY_CASE] = None
    """The unit of a table's angles."""
    frequency_unit: Annotated[Literal["hz", "khz", "mhz", "ghz"] | None, _ANY_CASE] = None
    """The unit of a table's frequencies."""
    frequency: tuple[Frequency, ...] = ()
    """The frequency of a file that states none. Give one for each pattern in the file."""
    scale: Annotated[
        Literal["relative", "directivity", "gain", "realized-gain", "eirp"] | None, _ANY_CASE
    ] = None
    """What the file's levels stand for."""
    ground_plane: bool = False
    """Nothing radiates below the horizon, so theta up to 90° is the whole pattern."""
    body_of_revolution: bool = False
    """Complete the cuts at phi = 0° and 90° to a sphere, as for a round horn."""
