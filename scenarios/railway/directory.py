"""Looking up what a planner's name stands for."""

import unicodedata
from typing import Generic, TypeVar

from scenarios.mistakes import Mistake, Place, show, suggestion

Thing = TypeVar("Thing")


class Directory(Generic[Thing]):
    """Names that differ only in case, spacing or the encoding of accents are one name."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._entries: dict[str, tuple[str, Thing]] = {}

    def add(self, name: str, thing: Thing, place: Place) -> None:
        if not (key := folded(name)):
            raise Mistake(place, "a name cannot be empty")
        if key in self._entries:
            raise Mistake(place, f"the name {show(self._entries[key][0])} is already taken")
        self._entries[key] = name, thing

    def find(self, name: str, place: Place) -> Thing:
        if (entry := self._entries.get(folded(name))) is None:
            hint = suggestion(name, (known for known, _ in self._entries.values()))
            raise Mistake(place, f"there is no {self._noun} {show(name)}; {hint}")
        return entry[1]


def folded(name: str) -> str:
    visible = (
        "".join(filter(str.isprintable, " ".join(name.split()))) if not name.isalnum() else name
    )
    return unicodedata.normalize("NFC", visible).casefold()
