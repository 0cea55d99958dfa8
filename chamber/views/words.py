"""Numbers and names as they are written in tables and captions."""

import math
import re
from datetime import datetime

_GREEK = {"theta": "θ", "phi": "φ"}


def signed(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def number(value: float | None, decimals: int, unit: str = "") -> str:
    return "" if value is None else signed(value, decimals) + unit


def percent(share: float | None) -> str:
    return number(None if share is None else 100 * share, 1, "%")


def level(value_db: float | None, uncertainty_db: float | None) -> tuple[str, str]:
    """The value and its "± ...", to a thousandth only where that is known. It rounds ± up."""
    if value_db is None or uncertainty_db is None:
        return number(value_db, 2), ""
    decimals = 3 if uncertainty_db < 0.02 else 2
    steps = max(math.ceil(uncertainty_db * 10**decimals - 1e-3), 1)
    return signed(value_db, decimals), f"± {steps / 10**decimals:.{decimals}f}"


def direction(theta_deg: float | None, phi_deg: float | None) -> str:
    """Where theta rounds to a pole, phi means nothing and is shown as 0."""
    if theta_deg is None or phi_deg is None:
        return ""
    shown_phi = round(phi_deg, 1) % 360 if round(theta_deg, 1) % 180 else 0
    return f"{theta_deg:.1f}°, {shown_phi:.1f}°"


def greek(text: str) -> str:
    return re.sub(r"\b(theta|phi)\b", lambda word: _GREEK[word[0]], text)


def sentence(text: str) -> str:
    """A Greek letter keeps its case, which is part of its meaning."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def local_time(moment: datetime | None) -> str:
    if moment is None:
        return ""
    text = moment.astimezone().isoformat(" ", "seconds")
    return f"{text[:19]} UTC{text[19:].replace('+00:00', '')}"
