"""Small changes to a valid file, in its bytes or in its structure."""

import copy
import json
import random

import yaml
from hypothesis import strategies as st

NUMBERS = [0, 1, 2, 3, -1, 59, 1000, 86_400, 1_209_600, 2**32, 2**40, 2**63, 10**400, 0.5, 1e308]
TEXTS = ["", " ", "0:00", "23:59", "48:00", "999999:00", "é" * 300, "\ud800", "\0", "</script>"]
VALUES = [*NUMBERS, *TEXTS, None, True, [], {}, [[]], float("nan")]
CELLS = [*map(str, NUMBERS), *TEXTS[:7], '"', "\0", "\n", "#N/A", "yes", "leaves"]
BYTES = [b"", b"0", b"9", b"-", b",", b'"', b"\n", b"\0", b"\xff", b"[", b"&a ", b"*a", b"<<: "]

KINDS = ("bytes", "replace", "resize", "borrow", "borrow", "remove", "repeat")
Changes = st.lists(st.tuples(st.sampled_from(KINDS), st.integers(0, 2**32)), min_size=1, max_size=2)


def mutated(name, data, changes):
    """Structure first, while the file can still be parsed."""
    for kind, seed in sorted(changes, key=lambda change: change[0] == "bytes"):
        chance = random.Random(seed)
        if kind == "bytes":
            at = chance.randrange(len(data) + 1)
            data = data[:at] + chance.choice(BYTES) + data[at + chance.choice((0, 1, 1, 20)) :]
        elif name.endswith(".csv"):
            rows = [line.split(",") for line in data.decode("utf-8-sig").splitlines()]
            _change(rows, kind, chance, CELLS)
            lines = (",".join(row) if isinstance(row, list) else row for row in rows)
            data = "\n".join(lines).encode()
        else:
            is_json = data.startswith(b"{")
            document = json.loads(data) if is_json else yaml.load(data, yaml.BaseLoader)
            _change(document, kind, chance, VALUES)
            data = json.dumps(document).encode()
    return data


def _change(document, kind, chance, values):
    places = list(_places(document))
    if not places:
        return
    parent, key = chance.choice(places)
    numbers = [(each, at) for each, at in places if type(each[at]) in (int, float)]
    if kind == "resize" and numbers:
        parent, key = chance.choice(numbers)
        parent[key] = chance.choice(NUMBERS)
    elif kind == "borrow":
        alike = [
            each[at] for each, at in places if at == key and type(each[at]) is type(parent[key])
        ]
        parent[key] = copy.deepcopy(chance.choice(alike))
    elif kind == "remove":
        del parent[key]
    elif kind == "repeat" and isinstance(parent, list):
        parent.insert(key, copy.deepcopy(parent[key]))
    else:
        parent[key] = copy.deepcopy(chance.choice(values))


def _places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])
