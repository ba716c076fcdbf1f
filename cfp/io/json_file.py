"""Reads and writes JSON, with errors that give the place."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from cfp.core.errors import InputError
from cfp.core.version import FORMAT_VERSION


def parse(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, object_pairs_hook=_Pairs)
        data = _as_dicts(data, "")
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg.lower()})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or has too long a number") from None
    if not isinstance(data, dict):
        raise InputError("line 1: expected a JSON object")
    check_version(data)
    return data


def check_version(data: Mapping[str, Any]) -> None:
    version = data.get("format_version", FORMAT_VERSION)
    if type(version) not in (int, float):
        raise InputError(f"format_version: expected a number, not {version!r:.40}")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"format_version: this release reads up to {FORMAT_VERSION}, not {version!r}; "
            "a later release may open it"
        )


def dump(data: Mapping[str, Any], only_ascii: bool = False) -> str:
    """A line for each field, and for each item of a list of objects."""

    def encoded(value: Any) -> str:
        return json.dumps(value, ensure_ascii=only_ascii, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {encoded(item)}" for item in value) + "\n  ]"
        if isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
            items = (f"    {encoded(key)}: {encoded(item)}" for key, item in value.items())
            return "{\n" + ",\n".join(items) + "\n  }"
        return encoded(value)

    return "{\n" + ",\n".join(f"  {encoded(k)}: {spread(v)}" for k, v in data.items()) + "\n}\n"


class _Pairs(list[tuple[str, Any]]):
    """An object's members, repeats included: `json` alone would keep only the last."""


def _as_dicts(value: Any, path: str) -> Any:
    if isinstance(value, _Pairs):
        members = {key: _as_dicts(item, f"{path}{key}.") for key, item in value}
        if len(members) < len(value):
            repeated = Counter(key for key, _ in value).most_common(1)[0][0]
            raise InputError(f"{path}{repeated}: the name is given twice")
        return members
    if isinstance(value, list):
        return [_as_dicts(item, f"{path}{number}.") for number, item in enumerate(value)]
    return value
