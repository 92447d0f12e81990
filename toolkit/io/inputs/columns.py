"""Every input column, declared once for the readers, the template and the data dictionary."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from toolkit.io.tabular.headers import LOOSE, PROPER, Column, Headers, Match, squeezed, unit_of
from toolkit.model.fields import FULL_DAY_NAMES
from toolkit.model.loads import QUOTA
from toolkit.model.service import Service
from toolkit.model.units import DAYS

WEIGHT_OR_VOLUME = (
    r"\b(m?ts?|kgs?|kilo\w*|(metric )?ton\w*|lbs?|cbm|m[3³]|lit\w+"
    r"|pall?ets?|plts?|cartons?|ctns?|bags?|packages?|pkgs?)\b|ตัน|กก"
)
NOT_THE_WHOLE_AMOUNT = r"\bper\b|/|\bk\b|000|thousand|million", "It must be the whole amount."
KILOGRAMS_UNIT, OTHER_WEIGHT_UNITS = r"\b(kg[sm]?|kilo\w*)\b|กก", r"\b(lbs?|pounds?|short|long|net|per)\b|/"


def _column(name: str, note: str, synonyms: str = "", **traits: Any) -> Column:
    return Column(name, note, tuple(synonyms.split(", ")) if synonyms else (), **traits)


BOOKING = _column(
    "booking",
    "Required. The booking's reference, kept as text.",
    "booking no, booking number, booking id, booking ref, booking reference, bkg, bkg no, reference, ref, "
    "order no, order number, order id, order, id",
)
DEPARTURE = _column(
    "departure",
    "A departure: a whole hour, or the time of a path.",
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
        "How many boxes, also with their size, as in 9x40HC. Required unless teu or container is given.",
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
        "One of its allowed departures: it takes that train and no other. "
        "Or road: it goes by road whatever that costs, and needs a road price.",
        "pin, pinned to",
        is_time=True,
    ),
)
CONTAINER = _column(
    "container",
    "The box's number. Rows that share a booking and differ in this are one booking.",
    "container no, container number, container nr, container id, cntr no, cntr number, cntr nr, cntr, ctr no, "
    "cont no, box no, box number, equipment no, equipment number, equipment id, unit no, unit number, unit id",
)
ROUTE = _column(
    "route", "A route of the service. Required where it has several.", "route name, direction, lane"
)
# A vessel's ports (POL, POD) are no synonyms: an export's port of loading is where its train ends.
ROUTE_COLUMNS = (
    ROUTE,
    _column("origin", "The terminal that it leaves.", "origin terminal, from terminal, rail origin, orig"),
    _column(
        "destination",
        "The terminal that it goes to. With origin, it stands in for route.",
        "destination terminal, to terminal, rail destination, dest",
    ),
)
ARRIVE_BY = _column(
    "arrive_by",
    "The latest arrival, such as a vessel's cut-off.",
    "vessel cut off, vessel closing, port cut off, port closing, cy cut off, cy closing, cargo cut off, "
    "latest arrival, arrival deadline, arrival by, deliver by, cut off",
    is_time=True,
    resembles=r"(vessel|ship|port|cy|gate)\w*(cut|clos)|^(eta|arriv)",
)
WEIGHT_COLUMNS = (
    _column(
        "tonnes",
        "The gross weight of all the boxes in the row, in tonnes.",
        "gross tonnes, tons, gross tons, gross weight, gross wt, gross wgt, gross mass, vgm, vgm weight, "
        "verified gross mass, gross, total weight, weight, wt, wgt, gw",
        resembles=r"weight|wgt|wt$|tonn|vgm$|kgs?$|gewicht|poids|น้ำหนัก",
        wrong_unit=(
            f"{KILOGRAMS_UNIT}|{OTHER_WEIGHT_UNITS}",
            "It must be the row's gross weight. If that is in kilograms, call the column kilograms.",
        ),
    ),
    _column(
        "kilograms",
        "The same in kilograms, in place of tonnes.",
        "kg, kgs, kilos",
        wrong_unit=(rf"^m?t$|\bton|{OTHER_WEIGHT_UNITS}", "It must be the row's gross weight in kilograms."),
    ),
)
SPLIT = _column(
    "split",
    "no if the booking must stay whole.",
    "may split, can split, split allowed, allow split, splittable",
    resembles=r"split|together|whole",
)
RAILWAY_COLUMNS = (CONTAINER, *ROUTE_COLUMNS, ARRIVE_BY, *WEIGHT_COLUMNS, SPLIT)

WALL_CLOCK = r"utc|gmt|^z$", "It must be the railway's wall-clock time."
ARRIVAL = _column(
    "arrival",
    "When it arrives, such as 08:51, in place of run_minutes.",
    "arrival time, arr time, arr, arrives, arrive, eta",
    resembles=r"^(arr|ank)",
    wrong_unit=WALL_CLOCK,
)
PATH_COLUMNS = (
    _column(
        "name",
        "The train number that people use.",
        "train, train no, train number, train id, path, path name, path no, path id, headcode, number, no",
    ),
    *ROUTE_COLUMNS,
    _column(
        "days",
        "Such as Mon-Fri, or mon wed sat. Empty is every day.",
        "day, days of week, day of week, weekdays, weekday, running days, operating days, days run, runs",
        resembles=r"days|date|frequency",
    ),
    _column(
        "time",
        "Required. When it leaves, such as 05:42.",
        "departure, departure time, dep time, dep, departs, depart, leaves, etd",
        wrong_unit=WALL_CLOCK,
    ),
    ARRIVAL,
    _column(
        "extra_cost",
        "Added to the cost of a train on this path.",
        "surcharge",
        resembles=r"cost|price|charge",
        wrong_unit=NOT_THE_WHOLE_AMOUNT,
    ),
    _column("capacity", "In TEU.", "max teu, capacity teu, max load", wrong_unit=(r"^t$|ton|^m$", "Give TEU.")),
    _column("min_load", "In TEU.", "minimum load, min teu", wrong_unit=(r"^t$|ton|%", "Give TEU.")),
    _column(
        "max_tonnes",
        "The most that the boxes may weigh.",
        "max tons, max weight, weight limit, maximum weight",
        resembles=r"tonn|weight|trailing",
        wrong_unit=(f"{KILOGRAMS_UNIT}|{OTHER_WEIGHT_UNITS}", "Give tonnes."),
    ),
    _column(
        "run_minutes",
        "From departure to arrival, if it is not the route's.",
        "run time, running time, journey time, transit time, duration",
        wrong_unit=(r"^(h|hrs?|hours?|days?)$", "Give minutes."),
    ),
    _column("fee", "The weekly price of holding it on one of its days.", "path fee, weekly fee"),
)
DAY_COLUMNS = tuple(
    _column(day, "A mark if it runs on this day.", f"{full}, {full[:2]}, {full[:4]}, {full[:5]}")
    for day, full in zip(DAYS, FULL_DAY_NAMES, strict=True)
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
QUOTA_HEADER = re.compile(r"quota[\s._:-]+(.*\w.*)", re.IGNORECASE)


def booking_columns(service: Service) -> list[Column]:
    """A railway's column counts only where the service has the key that needs it."""
    needs = {
        (CONTAINER,): service.is_format_2,
        (*ROUTE_COLUMNS, ARRIVE_BY): service.routes,
        WEIGHT_COLUMNS: service.limits_weight,
        (SPLIT,): service.may_split,
    }
    columns = [*BOOKING_COLUMNS, *(column for group, needed in needs.items() if needed for column in group)]
    taken = {squeezed(column.name) for column in columns}
    return columns + [
        Column(QUOTA + name, "yes if its boxes count against this quota.", (name,))
        for name in service.quotas
        if squeezed(name) not in taken
    ]


def headers_of(service: Service) -> dict[str, Headers]:
    """For each of a week's tables."""
    return {
        "bookings": BookingHeaders(service),
        "slots": Headers((*SLOT_COLUMNS, *(ROUTE_COLUMNS if service.routes else ()))),
        "options": Headers(OPTION_COLUMNS),
    }


class PathHeaders(Headers):
    """Paths can have any quotas. A route is read even where the service has none, to be refused."""

    def __init__(self, service: Service) -> None:
        columns = [each for each in PATH_COLUMNS if service.routes or each not in (*ROUTE_COLUMNS[1:], ARRIVAL)]
        super().__init__((*columns, *DAY_COLUMNS), ignored=service.bookings.ignore_columns)
        self._quotas = {squeezed(name): name for name in service.quotas}

    def column(self, name: str) -> Column:
        return self.columns.get(name) or Column(name, "")

    def match(self, header: str) -> Match | None:
        if quota := QUOTA_HEADER.fullmatch(header):
            return Match(PROPER, QUOTA + self._quotas.get(squeezed(quota[1]), quota[1]))
        return super().match(header)


class BookingHeaders(Headers):
    """Bookings can have any number of alternative windows, and the service can rename their columns."""

    is_of_bookings = True

    def __init__(self, service: Service) -> None:
        columns = booking_columns(service)
        counted = {column.name for column in columns}
        renamed = {name: header for name, header in service.columns.items() if is_alternative(name)}
        for name, header in service.columns.items():
            renamed |= dict.fromkeys(counted & {name, QUOTA + name}, header)
        super().__init__(columns, renamed, service.bookings.ignore_columns)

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
        match = super().match(header) or self._weight_with_bare_unit(header)
        if match and match.name == "tonnes" and match.rank > PROPER and _says_kilograms(header):
            return match._replace(name="kilograms")
        return None if match and match.name == "containers" and match.rank and weighs(header) else match

    def absent(self, present: Collection[str]) -> list[str]:
        has_weights = {"tonnes", "kilograms"} if "tonnes" in present or "kilograms" in present else set()
        return [name for name in super().absent(present) if name not in has_weights]

    def meaning_of(self, name: str, absent: Collection[str]) -> str:
        """A header seldom says which of these two it is, and the wrong one would miss the vessel."""
        if name == "deadline" and "arrive_by" in absent:
            return "'deadline', the latest departure, or 'arrive_by', the latest arrival"
        return super().meaning_of(name, absent)

    def _weight_with_bare_unit(self, header: str) -> Match | None:
        """As in "Weight kg" and "gross_wt_t"."""
        match = self.look_up(re.sub(r"(in)?(kg[sm]?|m?t|tonnes|tons)$", "", squeezed(header)))
        return match if match and match.name == "tonnes" and match.rank > PROPER else None


def needs_format_2(style: str) -> str:
    return f"{style} needs format = 2 at the top of the service."


def is_alternative(name: str) -> bool:
    return name.startswith("alt") and bool(ALTERNATIVE.fullmatch(squeezed(name)))


def _says_kilograms(header: str) -> bool:
    return bool(re.search(KILOGRAMS_UNIT, unit_of(header)) or re.search(r"kg[sm]?$", squeezed(header)))


def weighs(header: str) -> bool:
    return bool(re.search(WEIGHT_OR_VOLUME, unit_of(header)))
