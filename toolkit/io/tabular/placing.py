"""Which of a table's columns stands for what. Where headers compete, the most direct one wins."""

from collections.abc import Callable
from difflib import get_close_matches
from itertools import filterfalse, islice

from toolkit.io.tabular.cells import Cell
from toolkit.io.tabular.date_text import is_day_alone, is_time_of_day
from toolkit.io.tabular.headers import LOOSE, PROPER, TIME_WORD, Match, squeezed
from toolkit.io.tabular.no_dates import is_no_date
from toolkit.io.tabular.table import Table
from toolkit.model.findings import suggest

CELLS_SAMPLED = 50


def place_columns(table: Table) -> None:
    known, labels = table.known, table.header.labels
    matches = {at: match for at, label in enumerate(labels) if (match := known.recognise(label))}
    clocks = {at: match for at, match in matches.items() if _is_time_half(table, at, matches)}
    _choose(table, {at: match for at, match in matches.items() if at not in clocks})
    for at, match in clocks.items():
        _pair_with_dates(table, match.name, at)
    for name, at in table.positions.items():
        if known.column(name).is_time and name not in table.halves and at + 1 not in matches:
            _pair_with_neighbour(table, name, at + 1)
    _question_labels(table)


def _is_time_half(table: Table, position: int, matches: dict[int, Match]) -> bool:
    """Beside a column of dates, "From time" holds their times however they are written."""
    name = matches[position].name
    if not table.known.column(name).is_time:
        return False
    twins = (at for at, match in matches.items() if match.name == name and not _speaks_of_time(table, at))
    has_dates_beside = any(_mostly(table, at, is_day_alone) for at in twins)
    return _holds_times(table, position) or (has_dates_beside and _speaks_of_time(table, position))


def _choose(table: Table, matches: dict[int, Match]) -> None:
    labels, number, ranks = table.header.labels, table.header.row, dict[str, int]()
    for at, (rank, name) in sorted(matches.items(), key=lambda item: item[1]):
        if name not in ranks:
            ranks[name], table.positions[name] = rank, at
            if fix := table.known.objection_to_unit(name, labels[at]):
                table.errors.append(table.finding("Its unit is not the one needed.", fix, number, name))
        elif rank == ranks[name] < LOOSE:
            table.errors.append(table.finding(f"Two columns stand for {name!r}.", "Remove one.", number, name))
        elif ranks[name] > PROPER:
            choose = "choose under [columns]" if table.known.is_of_bookings else f"call the right one {name!r}"
            fix = f"Check what each counts and in which unit, and {choose}."
            table.warn(
                f"This column was read as {name!r}, though {labels[at]!r} could be meant.", fix, number, name
            )


def _pair_with_dates(table: Table, name: str, clock_at: int) -> None:
    """The times under "From time" go with the dates under "From", or else with the nearest column of dates."""
    if name in table.positions:
        if name not in table.halves and _mostly(table, table.positions[name], is_day_alone):
            table.halves[name] = table.positions[name], clock_at
        return
    table.positions[name] = clock_at
    nearest_left_first = [*reversed(range(clock_at)), *range(clock_at + 1, len(table.header.labels))]
    dated = [at for at in nearest_left_first if _mostly(table, at, is_day_alone)]
    if dated and not all(map(is_no_date, table.cells_at(clock_at))):
        table.halves[name] = dated[0], clock_at
        message = f"These times were read with the dates under {table.header.labels[dated[0]]!r}."
        table.warn(message, "If other dates are meant, write each with its time.", table.header.row, name)


def _pair_with_neighbour(table: Table, name: str, clock_at: int) -> None:
    label = table.header.labels[clock_at] if clock_at < len(table.header.labels) else ""
    is_called_time = TIME_WORD.fullmatch(squeezed(label))
    if table.known.ignores(label) or not table.cells_at(clock_at):
        return
    if (is_called_time or _holds_times(table, clock_at)) and _mostly(
        table, table.positions[name], is_day_alone
    ):
        table.halves[name] = table.positions[name], clock_at
        if label and not is_called_time:
            fix = f"If that column means something else, {table.known.way_to_ignore}"
            table.warn(f"These dates were read with the times under {label!r}.", fix, table.header.row, name)


def _holds_times(table: Table, position: int) -> bool:
    """Figures alone, such as 800, are times of day only under a header that says so."""
    says_so = _speaks_of_time(table, position)
    if says_so and all(map(is_no_date, table.cells_at(position))):
        return True  # it is empty, or all midnights
    return _mostly(table, position, lambda cell: is_time_of_day(cell, figures_too=says_so))


def _speaks_of_time(table: Table, position: int) -> bool:
    return any(TIME_WORD.search(squeezed(label)) for label in table.header.labels[position : position + 1])


def _mostly(table: Table, position: int, test: Callable[[Cell], bool]) -> bool:
    cells = (row.at(position) for row in table.rows)
    sample = list(islice(filterfalse(is_no_date, dict.fromkeys(cells)), CELLS_SAMPLED))
    return 2 * sum(map(test, sample)) > len(sample)


def _question_labels(table: Table) -> None:
    known, number = table.known, table.header.row
    unused = table.questioned_columns()
    for name, label in known.mapping.items():
        if (match := known.recognise(label)) and match.name not in table.positions:
            message = f"The service takes {name!r} from a column {label!r}, and there is none."
            table.warn(message, suggest(label, unused), number)
    absent = known.absent(table.positions)
    has_bare_dates = any(
        known.column(name).is_time and name not in table.halves and _mostly(table, at, is_day_alone)
        for name, at in table.positions.items()
    )
    for label, at in unused.items():
        alike = get_close_matches(label.lower()[:200], absent, n=1, cutoff=0.75)
        alike += [name for name in absent if known.column(name).is_resembled_by(label)]
        if alike and table.cells_at(at):
            rename = "rename it or name it under [columns]" if known.is_of_bookings else "rename it"
            fix = f"If it means {known.meaning_of(alike[0], absent)}, {rename}. If not, {known.way_to_ignore}"
            table.warn("This column was not used for planning.", fix, number, label)
        elif has_bare_dates and table.cells_at(at) and _holds_times(table, at):
            fix = f"If they belong to a column of dates, put them right after it. If not, {known.way_to_ignore}"
            table.warn("These times of day were not used for planning.", fix, number, label)
