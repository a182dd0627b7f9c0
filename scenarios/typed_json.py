"""Decodes JSON into msgspec structs, and says in plain words why a file does not fit them.

A good file takes one pass in C. Everything else here runs only after that pass has failed.
"""

import json
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Generic, TypeVar

import msgspec

from scenarios.errors import InputError
from scenarios.files import FilePath, read_utf8

Document = TypeVar("Document", bound=msgspec.Struct)


class JsonFormat(Generic[Document]):
    """One kind of JSON file. `mix_ups` gives, for a key of another kind of file, what to say."""

    def __init__(self, document: type[Document], mix_ups: Mapping[str, str]) -> None:
        self._document = document
        self._decoder = msgspec.json.Decoder(document)
        self._mix_ups = mix_ups

    def read(self, path: FilePath) -> Document:
        data = read_utf8(path)
        try:
            return self._decoder.decode(data)
        except (msgspec.DecodeError, RecursionError):
            pass
        try:
            return self._read_slowly(data)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _read_slowly(self, data: bytes) -> Document:
        value = _parse(data)
        if isinstance(value, dict):
            for key, message in self._mix_ups.items():
                if key in value:
                    raise InputError(message)
        value = _conform(value, msgspec.inspect.type_info(self._document), "")
        return msgspec.convert(value, self._document)


def _parse(data: bytes) -> object:
    if not data.strip():
        raise InputError("the file is empty")
    try:
        return msgspec.json.decode(data)
    except RecursionError:
        raise InputError("lists or objects are nested too deeply") from None
    except msgspec.DecodeError as error:
        raise InputError(_locate_syntax_error(data) or f"not valid JSON: {error}") from None


def _locate_syntax_error(data: bytes) -> str | None:
    """msgspec counts bytes, where people count lines, so ask the standard parser."""
    text = data.decode().replace("\r\n", "\n").replace("\r", "\n")
    try:
        value = json.loads(text, parse_int=float)
        _refuse_infinities(value, "")
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            cause = "the file ends too early"
        elif rest.startswith(("]", "}")) and text[: error.pos].rstrip().endswith(","):
            cause = f"no comma may come before {rest[0]!r}"
        elif rest.startswith(("//", "/*", "#")):
            cause = "JSON has no comments"
        else:
            cause = f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {rest!r}"
        return f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
    except RecursionError:
        pass
    return None


def _refuse_infinities(value: object, place: str) -> None:
    """Python writes NaN and Infinity, which JSON does not have."""
    if isinstance(value, dict):
        for key, item in value.items():
            _refuse_infinities(item, _member(place, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _refuse_infinities(item, f"{place}[{index}]")
    elif isinstance(value, float) and not abs(value) < float("inf"):
        raise _misfit(place, "a finite number", value)


def _conform(value: object, expected: "msgspec.inspect.Type", place: str) -> object:
    """The value with numbers like 60.0 made whole, or an error for its first misfit."""
    match expected:
        case msgspec.inspect.IntType(ge=least, le=most):
            return _whole_number(value, least, most, place)
        case msgspec.inspect.StrType():
            if not isinstance(value, str):
                raise _misfit(place, "a text in quotes", value)
        case msgspec.inspect.LiteralType(values=choices):
            if value not in choices:
                raise _misfit(place, " or ".join(map(json.dumps, choices)), value)
        case msgspec.inspect.VarTupleType(item_type=item):
            if not isinstance(value, list):
                raise _misfit(place, "a list", value)
            return [_conform(each, item, f"{place}[{index}]") for index, each in enumerate(value)]
        case msgspec.inspect.StructType(fields=fields):
            return _conform_object(value, fields, place)
    return value


def _conform_object(
    value: object, fields: "tuple[msgspec.inspect.Field, ...]", place: str
) -> dict[str, object]:
    if not isinstance(value, dict):
        raise _misfit(place, "an object in { }", value)
    types = {field.encode_name: field.type for field in fields}
    for key in value:
        if key not in types:
            nearest = get_close_matches(key[:100].lower(), types, n=1)
            hint = f'did you mean "{nearest[0]}"?' if nearest else "use " + ", ".join(types)
            raise InputError(f"{place or 'top level'}: unknown key {_show(key)}; {hint}")
    for field in fields:
        if field.required and field.encode_name not in value:
            raise InputError(f'{place or "top level"}: the key "{field.encode_name}" is missing')
    return {key: _conform(item, types[key], _member(place, key)) for key, item in value.items()}


def _whole_number(value: object, least: int | None, most: int | None, place: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or value != int(value):
        raise _misfit(place, "a whole number", value)
    if least is not None and value < least:
        raise _misfit(
            place, "a number that is not negative" if least == 0 else f">= {least}", value
        )
    if most is not None and value > most:
        raise _misfit(place, f"at most {most:,}", value)
    return int(value)


def _member(place: str, key: str) -> str:
    return f"{place}.{key}" if place else key


def _misfit(place: str, expected: str, value: object) -> InputError:
    return InputError(f"{place or 'top level'}: expected {expected}, found {_show(value)}")


def _show(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 40 else text[:37] + "..."
