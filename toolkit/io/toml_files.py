"""TOML files: the service, scenarios and saved settings."""

import re
import tomllib
from decimal import Decimal
from typing import Any

import tomli_w

from toolkit.io.tabular.text import decode
from toolkit.model.findings import refusal

TOML_FORMAT = 1


def parse_toml(data: bytes, file: str, newest_format: int = TOML_FORMAT) -> dict[str, Any]:
    text, _ = decode(data, file)
    try:
        values = tomllib.loads(_plain_spacing(text))
    except (ValueError, RecursionError) as error:
        fix = 'Text and times need plain quotation marks ("22:00"), and numbers no thousands separators.'
        raise refusal(file, f"It is not valid TOML: {error}.", fix) from None
    if values.get("format", 1) not in range(1, newest_format + 1):
        message = f"It has format {values['format']!r}, and this Railweek reads up to format {newest_format}."
        raise refusal(file, message, "Upgrade Railweek.")
    return values


def _plain_spacing(text: str) -> str:
    """Text pasted from a web page or a word processor has no-break spaces around its keys."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^[^\"'\n]+", lambda start: start[0].replace("\xa0", " "), text)


def toml_text(values: dict[str, Any]) -> str:
    return tomli_w.dumps(_plain({"format": TOML_FORMAT, **values}))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal):
        return float(value) if value % 1 else int(value)
    return value
