"""A grid of cells, whichever kind of file it came from."""

from dataclasses import dataclass, field

from toolkit.io.tabular.cells import Cell
from toolkit.model.findings import Finding, refusal

MOST_ROWS, MOST_CELLS = 2_000_000, 20_000_000

Place = tuple[int, int]  # a row's number as Excel shows it, and a column's position from 0


@dataclass(frozen=True)
class Formatting:
    """What a person sees in a worksheet, besides its values."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_out: set[Place] = field(default_factory=set)
    strikes_by_rule: bool = False  # conditional formatting, which only Excel can work out
    comments: dict[Place, str] = field(default_factory=dict)
    number_formats: dict[Place, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str  # empty unless it is a worksheet
    rows: list[list[Cell]]
    separator: str = ""  # of a text file
    ends_mid_line: bool = False
    hidden: bool = False
    merged: dict[Place, int] = field(default_factory=dict)  # the top row of the merge that covers each cell
    formatting: Formatting | None = None
    warnings: tuple[Finding, ...] = ()


def require_within_limits(file: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        message = f"It is over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells."
        raise refusal(file, message, "Export fewer weeks, or delete the unused rows and columns.")
