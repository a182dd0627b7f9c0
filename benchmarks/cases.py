"""The fixed-route problems in the folder that RAILCOORD_DATA names, and what is known of them."""

import csv
import re
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path


@dataclass(frozen=True)
class Case:
    name: str
    file: Path
    optimum: int | None
    best_known: int


def read_cases(data: Path, pattern: str) -> list[Case]:
    """The cases whose name matches a shell pattern, or else starts with it and an underscore."""
    with (data / "values.csv").open(newline="") as table:
        return [
            Case(
                name=row["name"],
                file=data / "fixed-routes" / f"{row['name']}.json",
                optimum=int(optimum) if (optimum := row["fixed_max_delay_optimum"]) else None,
                best_known=int(row["fixed_max_delay_best"]),
            )
            for row in csv.DictReader(table)
            if fnmatch(row["name"], pattern) or fnmatch(row["name"], f"{pattern}_*")
        ]


def family(name: str) -> str:
    return re.sub(r"_\d+$", "", name)
