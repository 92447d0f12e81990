"""Which column a header stands for, and which of a sheet's rows is its header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice, zip_longest
from typing import NamedTuple

from toolkit.io.tabular.cells import Cell, text_of

ROWS_SEARCHED = 100
LONGEST_HEADER = 200
MAPPED, PROPER, LOOSE = 0, 1, 1000  # ranks of a match. The synonyms follow PROPER, in their order.
UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
TIME_WORD = re.compile(r"time|hour|hhmm|^hh|tm$|zeit|heure|hora|เวลา")
QUALIFIERS = re.compile(rf"^(date|{TIME_WORD.pattern})+|(date|day|dt|{TIME_WORD.pattern}|local|(utc|gmt)\d*)+$")


@dataclass(frozen=True)
class Column:
    name: str
    note: str
    synonyms: tuple[str, ...] = ()
    is_time: bool = False
    resembles: str = ""  # a pattern for headers that may mean this column, but cannot be taken for it
    wrong_unit: tuple[str, str] | None = None  # a pattern for units that change its meaning, and what to do

    def is_resembled_by(self, header: str) -> bool:
        return bool(self.resembles and re.search(self.resembles, squeezed(header)))


class Match(NamedTuple):
    rank: int
    name: str


class Header(NamedTuple):
    row: int  # its last, if it takes two
    labels: list[str]
    names: set[str]  # of the columns that it holds


def squeezed(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    text = unicodedata.normalize("NFKC", header[:LONGEST_HEADER]).casefold()
    return "".join(c for c in text if unicodedata.category(c)[0] in "LMN")


def unit_of(header: str) -> str:
    """What stands in brackets at its end."""
    return match[1].strip().lower() if (match := UNIT.search(header[:LONGEST_HEADER])) else ""


class Headers:
    """Recognises the headers of one kind of table. `mapping` and `ignored` are the user's own."""

    is_of_bookings = False  # the one table whose columns and sheet the service can name

    def __init__(
        self,
        columns: Iterable[Column],
        mapping: Mapping[str, str] | None = None,
        ignored: Collection[str] | None = None,
    ) -> None:
        self.columns, self.mapping = {column.name: column for column in columns}, mapping or {}
        self._ignored = {squeezed(header) for header in ignored or ()}
        self.way_to_ignore = "remove it." if ignored is None else "list it in ignore_columns under [bookings]."
        self._known = {
            squeezed(spelling): Match(rank, column.name)
            for column in self.columns.values()
            for rank, spelling in enumerate((column.name, *column.synonyms), start=PROPER)
        }
        self._known |= {squeezed(header): Match(MAPPED, name) for name, header in self.mapping.items()}
        self.recognise = cache(lambda header: None if self.ignores(header) else self.match(header))

    def column(self, name: str) -> Column:
        return self.columns[name]

    def absent(self, present: Collection[str]) -> list[str]:
        """The columns that an unknown header might be meant for."""
        return [name for name in self.columns if name not in present]

    def meaning_of(self, name: str, absent: Collection[str]) -> str:
        """In words, for a header that resembles this column's."""
        return repr(name)

    def ignores(self, header: str) -> bool:
        return squeezed(header) in self._ignored

    def look_up(self, key: str) -> Match | None:
        return self._known.get(key) if key else None

    def objection_to_unit(self, name: str, header: str) -> str:
        """What to do about a unit that changes the column's meaning, as in "Road cost (per TEU)"."""
        units, fix = self.column(name).wrong_unit or ("", "")
        return fix if re.search(units, unit_of(header)) else ""

    def find(self, rows: Iterable[list[Cell]]) -> Header:
        """The early row, or pair of rows, that names the most columns. The first and simplest wins a tie."""
        filled = ((number, row) for number, row in enumerate(rows, start=1) if any(row))
        early = {number: [text_of(cell) for cell in row] for number, row in islice(filled, ROWS_SEARCHED)}
        candidates = list(early.items()) + [
            (number, list(self._stacked(early[number - 1], labels)))
            for number, labels in early.items()
            if number - 1 in early and not any(re.search(r"\d{3}|^\d+$", label) for label in labels)
        ]
        number, labels = max(candidates, key=lambda each: self._merit(each[1]), default=(0, []))
        return Header(number, labels, {match.name for match in map(self.recognise, labels) if match})

    def match(self, header: str) -> Match | None:
        bare = squeezed(UNIT.sub("", header[:LONGEST_HEADER]))
        if match := self.look_up(squeezed(header)) or self.look_up(bare):
            return match
        match = self.look_up(QUALIFIERS.sub("", bare))  # as in "From date", "From time" and "Deadline UTC"
        return Match(LOOSE + match.rank, match.name) if match and self.column(match.name).is_time else None

    def _stacked(self, above: list[str], below: list[str]) -> Iterator[str]:
        """Labels for a header of two rows, in which a heading such as "Preferred" spans "From" and "To"."""
        heading, taken = "", set[str]()
        for own, label in zip_longest(above, below, fillvalue=""):
            heading = own or heading
            both = f"{heading} {label}".strip() if label else own
            matches = {each: self.recognise(each) for each in (both, label, own)}
            fresh = {each: match.name for each, match in matches.items() if match and match.name not in taken}
            chosen = both if matches[both] else next(iter(fresh), both)
            taken.add(fresh.get(chosen, ""))
            yield chosen

    def _merit(self, labels: list[str]) -> tuple[int, int, int]:
        known = Counter(label for label in labels if self.recognise(label))
        names = {match.name for match in map(self.recognise, known) if match}
        return len(names), len(known), -known.total()
