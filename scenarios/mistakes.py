"""A fault at some place inside a document, before anybody knows its file or line."""

import json
from collections.abc import Iterable
from difflib import get_close_matches

Place = tuple[str | int, ...]
"""The keys and list positions that lead there."""


class Mistake(Exception):  # noqa: N818
    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{spell(place)}: {cause}")
        self.place, self.cause = place, cause


def spell(place: Place) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".") or "top level"


def show(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()
    return text if len(text) <= 40 else text[:37] + "..."


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The nearest valid word, or else the first few."""
    by_lower = {each.lower(): each for each in valid}
    if nearest := get_close_matches(word[:100].lower(), by_lower, n=1):
        return f"did you mean {json.dumps(by_lower[nearest[0]], ensure_ascii=False)}?"
    words = list(by_lower.values())
    if not words:
        return "none is defined"
    return "use " + ", ".join(words[:12]) + (", ..." if len(words) > 12 else "")
