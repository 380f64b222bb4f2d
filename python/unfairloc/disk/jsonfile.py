"""Loading JSON within stated limits."""

import json
import math
import re
from typing import Any

import numpy as np

from unfairloc.disk.text import read_utf8
from unfairloc.errors import InputError
from unfairloc.values import limits
from unfairloc.values.paths import PathLike, as_path, reading
from unfairloc.values.wording import shown

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}\n'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_CHUNK = 1 << 20


def load_json(path: PathLike) -> dict[str, Any]:
    """The object that a JSON file holds. Any failure is an ``InputError`` that names the file.

    Values are not checked: a number may be NaN or infinite, and a string may be any string.
    """
    path = as_path(path)
    with reading(path):
        data = read_utf8(path, limits.MAX_JSON_BYTES)
        check_json_size(data)
        check_depth(data)
        text = data.decode()
        del data
        document = _parse(text)
        if not isinstance(document, dict):
            raise InputError(f"expected a JSON object, got {shown(document)}")
        return document


def check_json_size(data: bytes) -> None:
    """Refuses a document that would take too much memory once parsed."""
    limits.check_count(len(data), limits.MAX_JSON_BYTES, "bytes for JSON")
    limits.check_count(data.count(b","), limits.MAX_JSON_VALUES, "values for JSON")
    containers = data.count(b"[") + data.count(b"{")
    limits.check_count(containers, limits.MAX_JSON_CONTAINERS, "lists and objects for JSON")


def check_depth(data: bytes) -> None:
    """The parser recurses in C, so the depth is measured before it runs."""
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    quotes = depth = 0
    for start in range(0, len(marks), _CHUNK):
        chunk = np.frombuffer(marks[start : start + _CHUNK], np.uint8)
        counts = quotes + np.cumsum(chunk == ord('"'))
        depths = depth + np.cumsum(np.where(counts % 2, 0, _STEP[chunk]))
        if depths.max() > limits.MAX_JSON_DEPTH:
            at = start + int(np.argmax(depths > limits.MAX_JSON_DEPTH))
            line = marks.count(b"\n", 0, at) + 1
            raise InputError(f"line {line}: nested more than {limits.MAX_JSON_DEPTH} deep")
        quotes, depth = counts[-1], depths[-1]


def _parse(text: str) -> object:
    # Checking each float is slow, and only an exponent of three digits needs it.
    parse_float = _finite if re.search(r"[eE]\+?\d{3}", text) else None
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=parse_float)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20]
        found = f"near {shown(rest)}" if rest.strip() else "where the file ends"
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON {found} ({error.msg})"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with thousands of digits") from None


def _finite(text: str) -> float:
    if math.isinf(value := float(text)):
        raise InputError(f"the number {shown(text)} is too large")
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {shown(key)} appears twice")
        result[key] = value
    return result
