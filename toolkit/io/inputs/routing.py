"""Which route a row names: by its name, or by its terminals."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from toolkit.io.tabular.cells import Cell, is_placeholder, text_of
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import suggest
from toolkit.model.railway import Route
from toolkit.model.references import NO_ROUTES
from toolkit.model.slips import misspelt_terminals

ENDS = {"origin": "from", "destination": "to"}  # each with a header that could as well head a time


class LooseNames:
    """Names, found whatever their case, spacing and punctuation, unless that is all that tells them apart."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(dict.fromkeys(names))
        self._loosely: dict[str, str | None] = {}
        for name in self.names:
            self._loosely[squeezed(name)] = None if squeezed(name) in self._loosely else name

    def find(self, cell: Cell) -> str | None:
        text = text_of(cell)
        return text if text in self.names else self._loosely.get(squeezed(text)) if text else None


class Routing:
    def __init__(self, table: Table, routes: Sequence[Route]) -> None:
        """Settles which columns hold terminals. A "Destination" may as well be where the vessel goes."""
        self._table, self._routes = table, routes
        self._names = LooseNames(route.name for route in routes)
        self._terminals = LooseNames(getattr(route, end) for route in routes for end in ENDS)
        is_needed = len(routes) > 1 and "route" not in table.positions
        for end, short in ENDS.items() if routes else ():
            if end not in table.positions and self._holds_terminals(at := table.position_of(short)):
                table.positions = {name: own for name, own in table.positions.items() if own != at}
                table.positions[end] = at or 0
            elif not is_needed and not self._holds_terminals(table.positions.get(end)):
                table.positions.pop(end, None)

    def require_columns(self) -> None:
        if len(self._routes) > 1 and self._table.rows:
            self._table.require("route", *ENDS, otherwise="The service has several routes.")

    def read(self, row: Row, required: bool = True) -> str:
        """The route's name. It is empty if the service has none, the row is bad, or it need not say."""
        name = row.text("route")
        is_named = bool(self._names.find(name)) or not is_placeholder(name)
        fitting = self._named(row) if is_named else self._routes
        for end in ENDS:
            if fitting and not is_placeholder(row[end]):
                fitting = self._ending(row, end, fitting, is_named)
        if len(fitting) > 1 and required:
            column = next((each for each in ("route", *ENDS) if each in self._table.positions), "")
            fix = f"Name its route: {', '.join(route.name for route in fitting)}."
            row.reject(column, "It could be on several routes.", fix)
        return fitting[0].name if len(fitting) == 1 else ""

    def _named(self, row: Row) -> list[Route]:
        if not (name := self._names.find(row["route"])):
            fix = suggest(row.text("route"), self._names.names) or NO_ROUTES
            row.reject("route", "The service has no such route.", fix)
        return [route for route in self._routes if route.name == name]

    def _ending(self, row: Row, end: str, routes: Sequence[Route], is_named: bool) -> Sequence[Route]:
        terminal = self._terminals.find(row[end])
        if terminal is None and is_named:
            return routes
        fitting = [route for route in routes if getattr(route, end) == terminal]
        if terminal is None:
            fix = f"{suggest(row.text(end), self._terminals.names)} Or correct the service's [[routes]]."
            row.reject(end, "No route serves this terminal.", fix)
        elif not fitting:
            courses = "; ".join(f"{each.name} runs from {each.origin} to {each.destination}" for each in routes)
            fix = self._slip_at(row) or f"Correct it, or the service's [[routes]]: {courses}."
            row.reject(end, "No route fits this row.", fix)
        return fitting

    def _slip_at(self, row: Row) -> str:
        """Where the service seems to misspell one of the row's terminals."""
        own = {self._terminals.find(row[end]) for end in ENDS}
        return " ".join(
            f"The service's {key} is {terminal!r}: should that be {twin!r}?"
            for key, terminal, twin in self._misspelt
            if twin in own
        )

    @cached_property
    def _misspelt(self) -> list[tuple[str, str, str]]:
        return list(misspelt_terminals(self._routes))

    def _holds_terminals(self, position: int | None) -> bool:
        return position is not None and any(map(self._terminals.find, set(self._table.cells_at(position))))
