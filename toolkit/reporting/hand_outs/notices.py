"""A notice for each customer. Its template is given that customer's own rows, and nothing else of the plan."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from toolkit.display.prose import filled_columns, table
from toolkit.io.outputs.fingerprints import sha256
from toolkit.reporting.pages import block, page
from toolkit.reporting.past import has_left
from toolkit.reporting.revisions import BookingChange, Revision, changes_in_words
from toolkit.solving.columns import booking_columns
from toolkit.solving.frames import TIME, none_for_missing, typed_table
from toolkit.solving.result import Result

FOLDER = "notices"
LONGEST_STEM, CHECKSUM_DIGITS = 40, 10
COLUMNS = {
    "booking": "str",
    "container": "str",
    "from": "str",
    "to": "str",
    "boxes": "Int64",
    "teu": "Int64",
    "mode": "str",
    "train": "str",
    "departure": TIME,
    "arrival": TIME,
    "remark": "str",
}
GOES_BY = {"stranded": "no place yet"}
WINDOW_WORDS = {"alternative": "Not at your preferred time.", "not agreed": "Outside the times you named."}
LEFT, WAS_DUE, ROLLED = "Has left.", "Was due to have left.", "Carried over from an earlier week."
Row = Mapping[Any, Any]


def notice_name(customer: str) -> str:
    """It rests on this name alone, so it is the same in every revision.

    The checksum tells apart names that differ in case or punctuation, and avoids Windows' CON and NUL.
    """
    plain = unicodedata.normalize("NFC", customer).lower()
    letters = "".join(each if unicodedata.category(each)[0] in "LMN" else "-" for each in plain)
    stem = re.sub("-+", "-", letters).strip("-")[:LONGEST_STEM].strip("-") or "customer"
    return f"{FOLDER}/{stem}-{sha256(customer.encode(errors='replace'))[:CHECKSUM_DIGITS]}.html"


def notices(result: Result, revision: Revision) -> dict[str, bytes]:
    """By customer, including one whose last booking has just been cancelled."""
    cargo, news = defaultdict[str, list[Row]](list), defaultdict[str, list[BookingChange]](list)
    for customer, row in _cargo(result):
        cargo[customer].append(row)
    for change in revision.bookings:
        news[change.customer].append(change)
    bare = Revision(number=revision.number, since=revision.since)
    # What is gone, and never had a customer's name on it, may have been anyone's.
    knows_all_news = all(change.mode for change in news[""])
    return {
        customer: _notice(result.week.title, customer, cargo[customer], bare, news[customer], knows_all_news)
        for customer in sorted({*cargo, *news} - {""})
    }


def _cargo(result: Result) -> Iterator[tuple[str, Row]]:
    for each in result.standing.dropped:
        words = {"mode": "rail", "remark": LEFT} if each.departure else {"mode": "road", "remark": WAS_DUE}
        yield each.customer, each._asdict() | _ends(result, each.route) | words
    rolled = result.week.carry_over.rolled if result.week.carry_over else {}
    # Only Railweek's own columns, since one of the user's may be called "train" or "route".
    own = [name for name in booking_columns(result.week) if name in (*COLUMNS, "customer", "route", "window")]
    for row in none_for_missing(result.bookings[own]).to_dict("records"):
        remark = ROLLED if row["booking"] in rolled else WINDOW_WORDS.get(row["window"], "")
        remark = LEFT if has_left(result, row["departure"]) else remark
        words = {"mode": GOES_BY.get(row["mode"], row["mode"]), "remark": remark}
        yield row["customer"], row | _ends(result, row.get("route", "")) | words


def _ends(result: Result, route: str) -> dict[str, str]:
    known = next((each for each in result.week.service.routes if each.name == route), None)
    return {"from": known.origin, "to": known.destination} if known else {}


def _notice(
    title: str,
    customer: str,
    cargo: list[Row],
    revision: Revision,
    news: list[BookingChange],
    knows_all_news: bool,
) -> bytes:
    listed = typed_table(cargo, COLUMNS).sort_values(["departure", "booking"], kind="stable")
    changed = changes_in_words(news).drop(columns=["customer", "route"])
    notice = block(
        "notice.html",
        title=title,
        customer=customer,
        revision=revision,
        cargo=_shown(listed),
        changes=_shown(changed),
        knows_all_news=knows_all_news,
        has_stranded=any(row["mode"] == GOES_BY["stranded"] for row in cargo),
    )
    return page(f"{customer}: {title}", notice)


def _shown(rows: pd.DataFrame) -> str:
    rows = rows.assign(container=rows["container"].mask(rows["container"].str.startswith("#", na=False)))
    return table(filled_columns(rows), len(rows))
