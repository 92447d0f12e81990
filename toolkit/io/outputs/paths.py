"""A table of paths that reads again as a `paths_file`."""

from collections.abc import Sequence
from decimal import Decimal

from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.model.loads import QUOTA
from toolkit.model.railway import Path

PATHS_FILE = "paths.csv"
ALWAYS = ("name", "route", "days", "time", "fee")


def paths_csv(paths: Sequence[Path], has_routes: bool) -> bytes:
    """Beyond the usual columns, it has those that some path fills."""
    rows = [_cells(path) for path in paths]
    columns = dict.fromkeys([*ALWAYS, *(column for row in rows for column in row)])
    header = [column for column in columns if has_routes or column != "route"]
    return csv_bytes(header, ([row.get(column) for column in header] for row in rows))


def _cells(path: Path) -> dict[str, object]:
    figures = path.model_dump(exclude_defaults=True, exclude={"quota"})
    figures |= {QUOTA + name: most for name, most in path.quota.items()}
    figures |= {"days": " ".join(path.days), "time": f"{path.time:%H:%M}", "fee": path.fee}
    return {
        key: f"{cell.normalize():f}" if isinstance(cell, Decimal) else cell for key, cell in figures.items()
    }
