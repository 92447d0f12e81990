"""Every input column, declared once for the readers, the template and the data dictionary."""

import re
from dataclasses import replace
from typing import Any

from toolkit.io.tabular.headers import LOOSE, PROPER, Column, Headers, Match, unit_of
from toolkit.model.service import Service

WEIGHT_OR_VOLUME = (
    r"\b(m?ts?|kgs?|kilo\w*|(metric )?ton\w*|lbs?|cbm|m[3³]|lit\w+"
    r"|pall?ets?|plts?|cartons?|ctns?|bags?|packages?|pkgs?)\b|ตัน|กก"
)
NOT_THE_WHOLE_AMOUNT = r"\bper\b|/|\bk\b|000|thousand|million", "It must be the whole amount."


def _column(name: str, note: str, synonyms: str = "", **traits: Any) -> Column:
    return Column(name, note, tuple(synonyms.split(", ")) if synonyms else (), **traits)


BOOKING = _column(
    "booking",
    "Required. A unique reference, kept as text.",
    "booking no, booking number, booking id, booking ref, booking reference, bkg, bkg no, reference, ref, "
    "order no, order number, order id, order, id",
)
DEPARTURE = _column(
    "departure",
    "A departure, on the hour.",
    "departure time, departs, train departure, etd, train, slot",
    is_time=True,
)
BOOKING_COLUMNS = (
    BOOKING,
    _column("customer", "The customer's name.", "customer name, shipper, shipper name, client, account"),
    _column(
        "cargo",
        "A cargo type from the service's [cargo] tables.",
        "cargo type, commodity, goods",
        resembles=r"^(cargo|commodity)(class|category|group|kind)",
    ),
    _column(
        "containers",
        "How many boxes, also with their size, as in 9x40HC. Required unless teu is given.",
        "boxes, no of containers, number of containers, container count, container qty, cntrs, ctrs, conts, "
        "cntr qty, no of cntrs, no of boxes, number of boxes, box count, qty, quantity, units",
        wrong_unit=(r"feu|\b4[05]", "Each box would count as 1 TEU. Put the sizes in a size column."),
    ),
    _column(
        "size",
        "20, 40 or 45 ft, also as 40HC, 20GP or an ISO 6346 code. With no size a box counts 1 TEU.",
        "size type, container size, container type, size ft, box size, equipment, equipment type, iso code, "
        "iso type, iso, cntr size, cntr type, cont size, cont type, ctr size, ctr type, length, "
        "container length, container size type, equipment size, box type, sz tp, size code",
    ),
    _column(
        "teu",
        "The booking's size in TEU. Required unless containers is given.",
        "teus, total teu",
        wrong_unit=(r"feu", "Convert it to TEU."),
    ),
    _column(
        "preferred_from",
        "Required. The first departure that suits the customer.",
        "pref from, preferred start, preferred departure from, window from, window start, from",
        is_time=True,
    ),
    _column(
        "preferred_to",
        "Required. The last departure that suits the customer.",
        "pref to, preferred end, preferred until, preferred departure to, window to, window end, to, until",
        is_time=True,
    ),
    _column(
        "alt1_from",
        "The start of another window that the customer accepts. Add alt2_from and so on.",
        is_time=True,
        resembles=r"^(alternat|second|2nd|backup|fallback|option2|window2)",
    ),
    _column("alt1_to", "The end of that window.", is_time=True),
    _column(
        "ready",
        "The earliest departure, whatever the windows say.",
        "ready at, ready time, ready date, cargo ready",
        is_time=True,
        resembles=r"earliest|available|notbefore|(?<!al)ready",
    ),
    _column(
        "deadline",
        "The latest departure, whatever the windows say.",
        "latest departure, due",
        is_time=True,
        resembles=r"cut(off|$)|closing|latest|notafter|deadline|(arrive|required)by",
    ),
    _column(
        "road_cost",
        "The whole booking's price by road.",
        "road price, truck cost, trucking cost",
        resembles=r"(road|truck|haul)\w*(cost|price|rate|quote)",
        wrong_unit=NOT_THE_WHOLE_AMOUNT,
    ),
    _column(
        "must_go",
        "yes if it may never go by road.",
        "rail only, must go by rail",
        resembles=r"mandatory|noroad|mustrail",
    ),
    _column(
        "pinned",
        "One of its allowed departures: it takes that train and no other.",
        "pin, pinned to",
        is_time=True,
    ),
)
SLOT_COLUMNS = (
    DEPARTURE,
    _column(
        "cost", "Added to the slot's other costs.", "extra cost, slot cost", wrong_unit=NOT_THE_WHOLE_AMOUNT
    ),
    _column("capacity", "This train's capacity in TEU.", "max load"),
    _column("min_load", "This train's minimum load in TEU.", "minimum load, minimum"),
    _column("status", "closed, or committed: the train runs and is paid for, whatever its load.", "state"),
)
OPTION_COLUMNS = (
    BOOKING,
    DEPARTURE,
    _column("cost", "The dissatisfaction there.", "dissatisfaction", wrong_unit=NOT_THE_WHOLE_AMOUNT),
)
# A plan carries the user's own columns along, and none of those must be taken for half of its departure.
PLAN_COLUMNS = (BOOKING, replace(DEPARTURE, is_time=False))

WINDOW_END = r"(?:window|departure|slot|date)*(\d{0,4})(?:(from|start|earliest)|to|end|until|latest)(\d{0,4})"
PREFERRED = re.compile(rf"(?:pref|preferred|requested|desired|departure){WINDOW_END}")
ALTERNATIVE = re.compile(rf"(?:alt|alternative|alternate|fallback|backup|(?:2nd|second)choice){WINDOW_END}")


class BookingHeaders(Headers):
    """Bookings can have any number of alternative windows, and the service can rename their columns."""

    def __init__(self, service: Service) -> None:
        super().__init__(BOOKING_COLUMNS, service.columns, service.bookings.ignore_columns)

    def column(self, name: str) -> Column:
        return self.columns.get(name) or replace(self.columns["alt1_to"], name=name)

    def look_up(self, key: str) -> Match | None:
        if known := super().look_up(key):
            return known
        if match := ALTERNATIVE.fullmatch(key):
            return Match(PROPER, f"alt{int(match[1] or match[3] or 1)}_{'from' if match[2] else 'to'}")
        if (match := PREFERRED.fullmatch(key)) and not (match[1] or match[3]):
            return Match(LOOSE, f"preferred_{'from' if match[2] else 'to'}")
        return None

    def match(self, header: str) -> Match | None:
        """A header such as "Qty (TEU)" counts TEU, and "Qty (MT)" counts nothing that planning uses."""
        if unit_of(header) in ("teu", "teus"):
            return Match(PROPER + 1, "teu")
        match = super().match(header)
        return None if match and match.name == "containers" and match.rank and weighs(header) else match


def weighs(header: str) -> bool:
    return bool(re.search(WEIGHT_OR_VOLUME, unit_of(header)))
