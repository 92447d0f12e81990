"""Every input column, declared once for the readers, the template and the data dictionary."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    name: str
    note: str
    synonyms: tuple[str, ...] = ()


def _column(name: str, note: str, synonyms: str = "") -> Column:
    return Column(name, note, tuple(synonyms.split(", ")) if synonyms else ())


BOOKING = _column(
    "booking",
    "Required. A unique reference, kept as text.",
    "booking no, booking number, booking id, booking ref, booking reference, bkg, bkg no, reference, ref, "
    "order no, order number, order id, order, id",
)
DEPARTURE = _column(
    "departure", "A departure, on the hour.", "departure time, departs, train departure, etd, train, slot"
)
BOOKING_COLUMNS = (
    BOOKING,
    _column("customer", "The customer's name.", "customer name, shipper, shipper name, client, account"),
    _column("cargo", "A cargo type from the service's [cargo] tables.", "cargo type, commodity, goods"),
    _column(
        "containers",
        "How many boxes. Required unless teu is given.",
        "qty, quantity, boxes, units, no of containers, number of containers, container count, container qty",
    ),
    _column(
        "size",
        "20, 40 or 45 ft, also as 40HC, 20GP or an ISO 6346 code. With no size a box counts 1 TEU.",
        "size type, container size, container type, size ft, box size, equipment, equipment type, iso code, "
        "iso type, iso, cntr size, cntr type, cont size, cont type, ctr size, ctr type, length, "
        "container length, container size type, equipment size, box type, sz tp, size code",
    ),
    _column("teu", "The booking's size in TEU. Required unless containers is given.", "teus, total teu"),
    _column(
        "preferred_from",
        "Required. The first departure that suits the customer.",
        "pref from, preferred start, preferred departure from, window from, window start, from",
    ),
    _column(
        "preferred_to",
        "Required. The last departure that suits the customer.",
        "pref to, preferred end, preferred until, preferred departure to, window to, window end, to",
    ),
    _column("alt1_from", "The start of another window that the customer accepts. Add alt2_from and so on."),
    _column("alt1_to", "The end of that window."),
    _column(
        "ready",
        "The earliest departure, whatever the windows say.",
        "ready at, ready time, ready date, cargo ready",
    ),
    _column("deadline", "The latest departure, whatever the windows say.", "latest departure, due"),
    _column("road_cost", "The whole booking's price by road.", "road price, truck cost, trucking cost"),
    _column("must_go", "yes if it may never go by road.", "rail only, must go by rail"),
    _column("pinned", "One of its allowed departures: it takes that train and no other.", "pin, pinned to"),
)
SLOT_COLUMNS = (
    DEPARTURE,
    _column("cost", "Added to the slot's other costs.", "extra cost, slot cost"),
    _column("capacity", "This train's capacity in TEU.", "max load"),
    _column("min_load", "This train's minimum load in TEU.", "minimum load, minimum"),
    _column("status", "closed, or committed: the train runs and is paid for, whatever its load.", "state"),
)
OPTION_COLUMNS = (BOOKING, DEPARTURE, _column("cost", "The dissatisfaction there.", "dissatisfaction"))
PLAN_COLUMNS = (BOOKING, DEPARTURE)

ALTERNATIVE = re.compile(
    r"alt(?:ernative|ernate)?(?:window|departure)?(\d{0,4})(from|start|to|end|until)(\d{0,4})"
)
UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
MISLEADING_UNITS = (  # the columns, the units, and what to do
    ("containers", r"feu|\b4[05]", "Each box would count as 1 TEU. Put the sizes in a size column."),
    ("teu", r"feu", "Convert it to TEU."),
    ("road_cost|cost", r"\bper\b|/|\bk\b|000|thousand|million", "It must be the whole amount."),
    (r".*_from|.*_to|ready|deadline|pinned|departure", r"^(utc|gmt|z)$", "Export the corridor's local times."),
)


def squeezed(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return "".join(
        c for c in unicodedata.normalize("NFKC", header).casefold() if unicodedata.category(c)[0] in "LMN"
    )


def objection_to_unit(name: str, header: str) -> str:
    """What to do about a unit in brackets, such as "Road cost (per TEU)", that changes a column's meaning."""
    unit = match[1].strip().lower() if (match := UNIT.search(header)) else ""
    fixes = (
        fix for names, units, fix in MISLEADING_UNITS if re.fullmatch(names, name) and re.search(units, unit)
    )
    return next(fixes, "")


class Headers:
    """Recognises a table's headers. Rank 0 is the user's own mapping, 1 the proper name, then the synonyms."""

    def __init__(self, columns: tuple[Column, ...], mapping: Mapping[str, str] | None = None) -> None:
        self.names = [column.name for column in columns]
        self.mapping = mapping or {}
        self._known = {
            squeezed(spelling): (column.name, rank)
            for column in columns
            for rank, spelling in enumerate((column.name, *column.synonyms), start=1)
        }
        self._known |= {squeezed(header): (name, 0) for name, header in self.mapping.items()}

    def recognise(self, header: str) -> tuple[str, int] | None:
        """The column that `header` stands for and how directly, or None."""
        without_unit = UNIT.sub("", header)
        # "Qty (TEU)" counts TEU, not boxes.
        if "teu" in self.names and squeezed(header[len(without_unit) :]) == "teu":
            return "teu", 2
        for key in (squeezed(header), squeezed(without_unit)):
            if key in self._known:
                return self._known[key]
            if "alt1_from" in self.names and (match := ALTERNATIVE.fullmatch(key)):
                end = "from" if match[2] in ("from", "start") else "to"
                return f"alt{int(match[1] or match[3] or 1)}_{end}", 1
        return None
