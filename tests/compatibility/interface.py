"""What railcoord offers to scripts now: for each thing, the names that it has."""

import dataclasses
import enum
import inspect

import click

import railcoord
from railcoord.cli.commands import commands


def python_names():
    offered = {"railcoord": list(railcoord.__all__)}
    for name in railcoord.__all__:
        thing = getattr(railcoord, name)
        offered[name] = _members(thing) if inspect.isclass(thing) else _parameters(thing)
    return offered


def _members(kind):
    if issubclass(kind, enum.Enum):
        return [f"{member.name}={member.value}" for member in kind]
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    own = [each for each in kind.__mro__ if each.__module__ != "builtins"]
    names = {field.name for field in fields}.union(*map(vars, own))
    return sorted(name for name in names if not name.startswith("_"))


def _parameters(function):
    """Each by name, and also by place where it can be given so. `?` marks an optional one."""
    offered = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        offered.append(each.name + "?" * (each.default is not each.empty))
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            offered.append(f"{place}:{each.name}")
    return offered


def command_words():
    context, offered = click.Context(commands), {}
    for name in commands.list_commands(context):
        words = offered[name] = []
        for each in commands.get_command(context, name).params:
            words += [*each.opts, *each.secondary_opts]
            words += [f"{each.opts[-1]}={choice}" for choice in getattr(each.type, "choices", ())]
    return offered


def http_names(description):
    offered = {
        f"{method.upper()} {path}": [
            *(parameter["name"] for parameter in route.get("parameters", ())),
            *route["responses"],
        ]
        for path, methods in description["paths"].items()
        for method, route in methods.items()
    }
    schemas = description["components"]["schemas"]
    return offered | {name: list(schema.get("properties", ())) for name, schema in schemas.items()}


def json_keys(document, prefix=""):
    if isinstance(document, list):
        return sorted({key for each in document for key in json_keys(each, prefix)})
    if not isinstance(document, dict):
        return []
    inner = (json_keys(value, f"{prefix}{key}.") for key, value in document.items())
    return sorted({prefix + key for key in document}.union(*inner))
