"""How a sheet differs from what was written, whatever its order and whichever columns have been added."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from toolkit.io.outputs.digests import EMPTY, Digests, digests
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.headers import ROWS_SEARCHED, squeezed
from toolkit.io.tabular.sheet import Sheet

Line = tuple[int, ...]  # a row's digests, in the columns that the sheet still has
Lines = dict[int, Line]  # by row number
MOST_PAIRS_TRIED = 50_000


class Likeness(NamedTuple):
    """How an edited row is known again. Each field holds headers, squeezed."""

    key: str = ""  # a row that keeps it is the same row. By default it is the first column.
    fixed: Collection[str] = ()  # a row that changes one is another row
    expected: Collection[str] = ()  # changes to these are no sign of another row


@dataclass
class Edits:
    """Rows go by their numbers and columns by their positions, as they are now unless said otherwise."""

    sheet: Sheet
    header: int
    columns: list[int]  # those that were written
    lost_columns: list[int]  # as written
    now: Lines
    written: Lines  # by the numbers that they had
    origins: dict[int, int] = field(default_factory=dict)  # the number that each row had

    @classmethod
    def of(cls, sheet: Sheet, written: Digests, likeness: Likeness = Likeness()) -> "Edits":  # noqa: B008
        now = digests(sheet.rows, is_csv=bool(sheet.separator)) or [[]]
        old_header = max(written[:ROWS_SEARCHED], key=lambda row: len(row) - row.count(EMPTY))
        names = set(old_header) - {EMPTY}
        header = max(now[:ROWS_SEARCHED], key=lambda row: len(names.intersection(row)))
        columns = _paired_alike(dict(enumerate(header)), dict(enumerate(old_header)))
        edits = cls(
            sheet,
            now.index(header) + 1,
            list(columns),
            sorted(set(range(len(old_header))).difference(columns.values())),
            _lines(now, columns),
            _lines(written, columns.values()),
        )
        edits.origins = _paired_alike(edits.now, edits.written)
        edits._pair_the_changed(likeness)
        return edits

    @property
    def added(self) -> list[int]:
        return [number for number in self.now if number not in self.origins]

    @property
    def deleted(self) -> list[int]:
        """By the numbers that they had."""
        return sorted(set(self.written).difference(self.origins.values()))

    @property
    def has_own_columns(self) -> bool:
        return any(
            cell != "" for row in self.sheet.rows for at, cell in enumerate(row) if at not in self.columns
        )

    def label(self, position: int) -> str:
        return self.text(self.header, position)

    def text(self, number: int, position: int) -> str:
        row = self.sheet.rows[number - 1]
        return text_of(row[position]) if position < len(row) else ""

    def index(self, name: str) -> int | None:
        """Where a line has the column with this squeezed header."""
        return next((index for index, at in enumerate(self.columns) if squeezed(self.label(at)) == name), None)

    def changed(self, number: int) -> list[int]:
        now = self.now.get(number, ())
        before = self.written[self.origins[number]] if number in self.origins else now
        return (
            [] if now == before else [at for at, a, b in zip(self.columns, now, before, strict=True) if a != b]
        )

    def _indexes(self, names: Iterable[str]) -> list[int]:
        return [index for name in names if (index := self.index(name)) is not None]

    def _pair_the_changed(self, likeness: Likeness) -> None:
        """The likest first."""
        key, expected = self._indexes([likeness.key]) or [0], self._indexes(likeness.expected)
        telling = [index for index in range(len(self.columns)) if index not in expected]
        offers = []
        for new, old in self._candidates(self._indexes(likeness.fixed), key):
            differing = {at for at, cell in enumerate(self.now[new]) if cell != self.written[old][at]}
            unexpected = len(differing.intersection(telling))
            if differing.isdisjoint(key) or unexpected <= min(len(telling) - 1, max(1, len(telling) // 4)):
                offers.append((unexpected, len(differing), abs(new - old), new, old))
        taken = set[int]()
        for *_, new, old in sorted(offers):
            if new not in self.origins and old not in taken:
                self.origins[new] = old
                taken.add(old)

    def _candidates(self, fixed: list[int], key: list[int]) -> Iterable[tuple[int, int]]:
        added, deleted = self.added, self.deleted
        shared = fixed if len(added) * len(deleted) <= MOST_PAIRS_TRIED else fixed + key
        groups = defaultdict[Line, tuple[list[int], list[int]]](lambda: ([], []))
        for side, (numbers, lines) in enumerate(((added, self.now), (deleted, self.written))):
            for number in numbers:
                groups[tuple(lines[number][index] for index in shared)][side].append(number)
        for new, old in groups.values():
            yield from (
                product(new, old) if len(new) * len(old) <= MOST_PAIRS_TRIED else zip(new, old, strict=False)
            )


def _lines(rows: Digests, columns: Collection[int]) -> Lines:
    lines = (tuple(row[at] if at < len(row) else EMPTY for at in columns) for row in rows)
    return {number: line for number, line in enumerate(lines, start=1) if any(line)}


def _paired_alike(now: Mapping[int, object], written: Mapping[int, object]) -> dict[int, int]:
    """Equal ones pair off in order."""
    waiting = defaultdict[object, list[int]](list)
    for place, value in reversed(list(written.items())):
        waiting[value].append(place)
    return {place: waiting[value].pop() for place, value in now.items() if waiting[value]}
