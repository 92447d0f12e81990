"""What is wrong with an input, or worth knowing about it, and where."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from types import UnionType

MOST_FINDINGS_PRINTED = 200
LONGEST_VALUE_PRINTED = 60


@dataclass(frozen=True)
class Finding:
    file: str
    message: str
    fix: str = ""
    sheet: str = ""
    row: int | None = None  # as Excel numbers it
    column: str = ""
    value: str = ""

    @property
    def sentence(self) -> str:
        """For pages and messages, which are passed on, and so name a file without its folders."""
        return str(replace(self, file=Path(self.file).name))

    def __str__(self) -> str:
        value = (
            self.value if len(self.value) <= LONGEST_VALUE_PRINTED else f"{self.value[:LONGEST_VALUE_PRINTED]}…"
        )
        place = [
            self.file,
            self.sheet and f"sheet {self.sheet!r}",
            f"row {self.row}" if self.row else "",
            self.column and (f"column {self.column!r}" if self.row else self.column),
            value and f"value {value!r}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where + ': ' if where else ''}{self.message} {self.fix}".strip()


class InputError(ValueError):
    """Input was refused. `findings` holds every problem found, each with its place."""

    def __init__(self, *findings: Finding, can_skip: bool = False, warnings: Iterable[Finding] = ()) -> None:
        super().__init__(*findings)
        self.findings = findings
        self.warnings = tuple(warnings)  # often the cause, such as a file that is cut short
        self.can_skip = can_skip  # whether skip_bad_rows would get past them

    def __str__(self) -> str:
        lines = [str(finding) for finding in self.findings[:MOST_FINDINGS_PRINTED]]
        if len(self.findings) > len(lines):
            lines.append(f"... and {len(self.findings) - len(lines):,} more.")
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def naming(self, files: Mapping[str, str]) -> "InputError":
        """The model knows its inputs only by role, such as "bookings". `files` gives each role's file."""
        findings = (replace(each, file=files.get(each.file, each.file)) for each in self.findings)
        return InputError(*findings, can_skip=self.can_skip, warnings=self.warnings)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, since the fault is in the input and not the code."""
        return str(self).splitlines()


def refusal(file: object, message: str, fix: str = "") -> InputError:
    """An error about a whole file or argument, rather than one place in it."""
    return InputError(Finding(str(file), message, fix))


def expect(value: object, kind: type | UnionType, advice: str) -> None:
    """For the public functions, whose callers may not read tracebacks."""
    if not isinstance(value, kind):
        raise TypeError(f"{advice}. It was given a {type(value).__name__}.")


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a misspelt word to the nearest known one, or lists them."""
    names = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean {names[nearest[0]]!r}?"
    return f"Choose from: {', '.join(names.values())}." if names else ""
