"""The base of every validated settings table, and its errors in plain words."""

from collections.abc import Mapping
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator
from pydantic_core import ErrorDetails

from toolkit.model.findings import Finding, InputError, suggest
from toolkit.model.typed import plain


class Schema(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any) -> Any:
        return plain(value)

    @classmethod
    def parse(cls, values: Mapping[str, Any], source: str = "") -> Self:
        """Validate `values`, or raise an InputError that names each bad key of `source`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A list is also called too short when its only entry is bad, which would say it twice.
            problems = [each for each in error.errors() if each["type"] != "too_short" or not each["input"]]
            raise InputError(*(_finding(cls, problem, source) for problem in problems)) from None


def _finding(schema: type[Schema], problem: ErrorDetails, source: str) -> Finding:
    path = problem["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if problem["type"] == "extra_forbidden":
        return Finding(source, "Unknown key.", suggest(str(path[-1]), _keys_at(schema, path[:-1])), column=key)
    if problem["type"] == "missing":
        return Finding(source, "This key is missing.", "Add it.", column=key)
    wrong_shape = {
        "tuple_type": "It should be a list: [a, b], or tables headed with double brackets",
        "model_type": "It should be a table of keys and values",
    }
    message = wrong_shape.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    value = "" if isinstance(problem["input"], dict | list) else str(problem["input"])
    return Finding(source, f"{message.replace('Input should', 'It should')}.", column=key, value=value)


def _keys_at(schema: type[Schema], path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if part in schema.model_fields:
            schema = _schema_within(schema.model_fields[str(part)].annotation) or schema
    return list(schema.model_fields)


def _schema_within(annotation: Any) -> type[Schema] | None:
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        return annotation
    return next(filter(None, map(_schema_within, get_args(annotation))), None)
