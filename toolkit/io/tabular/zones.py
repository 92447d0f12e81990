"""Time zones, as files name them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from toolkit.io.tabular.cells import BadCellError

PLACES = {  # a place that keeps each abbreviated time
    "UTC": "utc gmt z zulu",
    "Europe/London": "bst",
    "Europe/Lisbon": "wet west",
    "Europe/Berlin": "cet cest mez mesz",
    "Europe/Athens": "eet eest",
    "America/New_York": "est edt",
    "America/Chicago": "cdt",
    "America/Denver": "mdt",
    "America/Los_Angeles": "pdt",
    "Australia/Sydney": "aedt",
    "Pacific/Auckland": "nzst nzdt",
    "Asia/Bangkok": "ict wib",
    "Asia/Singapore": "sgt myt hkt pht wita awst",
    "Asia/Tokyo": "jst kst wit",
}
ABBREVIATIONS = {word: place for place, words in PLACES.items() for word in words.split()}
UNPLACED = (
    "et ct pt cst mst pst ist ast gst aest acst acdt msk sast eat wat cat brt art pkt trt"  # or kept by several
)
OFFSET = r"(?:(?:utc|gmt) ?)?(?P<sign>[+-]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?![\d/.-])"
LONG_NAME = r"(?:[a-z.]+ ){0,3}(?:standard|daylight|summer|european|eastern|central|pacific|indochina) time"
SHORT_NAME = "|".join([*ABBREVIATIONS, *UNPLACED.split()])
ZONE = rf"{OFFSET}|(?:[a-z]{{3,}}/[a-z_/-]+|{LONG_NAME}|{SHORT_NAME})\b"  # in lower case
IN_A_HEADER = re.compile(rf"(?:(?=utc|gmt)|[(\[,] ?)(?P<zone>{ZONE})")


@dataclass(frozen=True)
class Zone:
    name: str
    rules: tzinfo | None = field(compare=False)  # None where the name does not say which are meant

    @property
    def is_utc(self) -> bool:
        """London in winter has no offset either, but it is a place."""
        return self.rules is not None and self.rules.utcoffset(None) == timedelta()

    def clock_change(self, first: datetime, last: datetime) -> datetime | None:
        """The first day between the two on which the zone's clocks change."""
        days = (first + timedelta(days=number) for number in range((last - first).days + 1))
        ends = ((day, day + timedelta(hours=23, minutes=59)) for day in days)
        return next((day for day, end in ends if self._offset(day) != self._offset(end)), None)

    def _offset(self, time: datetime) -> timedelta | None:
        return time.replace(tzinfo=self.rules).utcoffset()


def zone_of(time: datetime) -> Zone | None:
    return Zone(str(time.tzinfo), time.tzinfo) if time.tzinfo else None


@cache
def zone_named(text: str) -> Zone:
    """`text` matches ZONE."""
    if offset := re.fullmatch(OFFSET, text):
        size = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
        rules = timezone(-size if offset["sign"] == "-" else size)
        return Zone(str(rules), rules)
    if text in UNPLACED.split() or text.endswith(" time"):
        return Zone(text.upper(), None)
    if place := ABBREVIATIONS.get(text) or {name.lower(): name for name in available_timezones()}.get(text):
        return Zone(place, ZoneInfo(place))
    raise BadCellError("Its time zone is not known.", "Write it like 2027-01-04 08:00.")


def in_short(text: str) -> str:
    return re.sub(r"(coordinated )?universal time|(greenwich mean|gmt standard) time|u\.t\.c\.?", "utc", text)


def zone_in_header(header: str) -> Zone | None:
    """Only one whose rules are known, since brackets also hold "local time" or "day/month/year"."""
    match = IN_A_HEADER.search(in_short(header.lower()))
    zone = zone_in_cell(match["zone"]) if match else None
    return zone if zone and zone.rules else None


def zone_in_cell(text: str) -> Zone | None:
    name = f"+{text}" if text[:1].isdigit() else in_short(text.lower())
    with suppress(BadCellError):
        return zone_named(name) if re.fullmatch(ZONE, name) else None
    return None
