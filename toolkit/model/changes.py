"""Changes to nested settings, written as in TOML."""

import re
from collections.abc import Mapping
from typing import Any

from toolkit.model.typed import plain


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Spreads dotted keys, such as train.min_load or change."train sets".trains, into tables."""
    tables: dict[str, Any] = {}
    for key, value in changes.items():
        value = plain(value)
        for quoted, bare in reversed(re.findall(r'"([^"]*)"|([^.]+)', key) or [("", key)]):
            value = {quoted or bare: value}
        tables = merged(tables, value)
    return tables


def merged(base: Any, change: Any) -> Any:
    """Tables merge, lists add up, and any other value is replaced. So is a curve, which is a list of lists."""
    if isinstance(base, Mapping) and isinstance(change, Mapping):
        return {**base, **{key: merged(base.get(key), value) for key, value in change.items()}}
    if isinstance(base, list | tuple) and isinstance(change, list | tuple):
        if any(isinstance(each, list | tuple) for each in base):
            return change
        return [*base, *change]
    return change


def without_none(values: Mapping[str, Any]) -> dict[str, Any]:
    """None stands for a key that is removed."""
    kept = {key: value for key, value in values.items() if value is not None}
    return {key: without_none(value) if isinstance(value, Mapping) else value for key, value in kept.items()}
