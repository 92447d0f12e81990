"""A railway to make one's own: a commented service, and sheets of paths and bookings that work with it."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time
from importlib import resources

from toolkit.io.inputs.columns import BOOKING_COLUMNS, PATH_COLUMNS, RAILWAY_COLUMNS
from toolkit.io.inputs.template import template_bytes
from toolkit.io.tabular.headers import Column

FOLDER = "my-railway"
REEFER = Column("reefer", "yes if it counts against the service's quota of this name.")
REEFER_QUOTA = Column(
    "quota.reefer", "This path's own quota of reefers. Add such a column for any other quota."
)

PATH_HEADER = "name route days time extra_cost capacity max_tonnes quota.reefer run_minutes"
PATHS = (
    ("801", "export", "Mon-Sat", time(5, 42), None, None, None, None, None),
    ("803", "export", "Mon Wed Fri", time(18, 25), 2000, None, 900, None, 220),
    ("802", "import", "Mon-Sat", time(12, 10), None, None, None, None, None),
    ("804", "import", "Tue Thu Sat", time(1, 15), None, 60, None, None, None),
)
BOOKING_HEADER = "booking container containers size tonnes reefer customer route ready arrive_by split"
MONDAY, TUESDAY, THURSDAY = datetime(2027, 1, 4, 9), datetime(2027, 1, 5, 8), datetime(2027, 1, 7, 18)
BOOKINGS = (
    ("EXAMPLE-1", None, 50, "20", 1150, None, "Shipper 001", "export", MONDAY, THURSDAY, None),
    ("EXAMPLE-2", None, 8, "20", 120, None, "Shipper 002", "export", TUESDAY, THURSDAY, "no"),
    ("EXAMPLE-2", None, 14, "40", 310, None, "Shipper 002", "export", TUESDAY, THURSDAY, "no"),
    ("EXAMPLE-3", "SYNU0000001", None, "40", 27.4, "yes", "Shipper 003", "export", MONDAY, THURSDAY, None),
    ("EXAMPLE-3", "SYNU0000002", None, "40", 26.85, "yes", "Shipper 003", "export", MONDAY, THURSDAY, None),
    ("EXAMPLE-4", None, 24, "40", 480, None, "Shipper 004", "import", TUESDAY, None, None),
)


def starter_files() -> dict[str, bytes]:
    service = resources.files(__package__).joinpath("starter.toml").read_bytes()
    booking_columns = (*BOOKING_COLUMNS, *RAILWAY_COLUMNS, REEFER)
    return {
        f"{FOLDER}/service.toml": service,
        f"{FOLDER}/paths.xlsx": _sheet("Paths", PATH_HEADER, (*PATH_COLUMNS, REEFER_QUOTA), PATHS),
        f"{FOLDER}/bookings.xlsx": _sheet("Bookings", BOOKING_HEADER, booking_columns, BOOKINGS),
    }


def _sheet(title: str, header: str, known: Iterable[Column], rows: Sequence[Sequence[object]]) -> bytes:
    columns = {column.name: column for column in known}
    return template_bytes(title, [columns[name] for name in header.split()], rows)
