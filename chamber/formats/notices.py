"""The warnings that several readers give."""

from dataclasses import replace

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern


def warned(pattern: Pattern, code: str, message: str) -> Pattern:
    return replace(pattern, warnings=(*pattern.warnings, Notice(code=code, message=message)))


def unwarned(pattern: Pattern, *codes: str) -> Pattern:
    return replace(pattern, warnings=tuple(w for w in pattern.warnings if w.code not in codes))


def only_total_kept(basis: str) -> Notice:
    return Notice(
        code="polarisation-lost",
        message=f"The file does not say how its {basis} components lie against theta and phi, "
        "so only their total power is kept.",
    )
