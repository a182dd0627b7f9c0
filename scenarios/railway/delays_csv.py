"""Late trains, from a spreadsheet's CSV file."""

import csv

from scenarios.description import Delay
from scenarios.files import FilePath, read_text


def read_delays(path: FilePath) -> list[tuple[str, Delay]]:
    """Each row with its file and line, for messages."""
    rows = csv.DictReader(read_text(path).splitlines())
    return [
        (
            f"{path}: line {rows.line_num}",
            Delay(row["train"], int(row["delay"]), row.get("at") or None),
        )
        for row in rows
    ]
