"""Any clean week, written in any supported spelling, reads back equal."""

import csv
import io
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toolkit
from tests.support import SERVICE_TOML, booking, week_of
from toolkit.io.inputs.loading import week_from_bytes
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.plans import read_plan

MESSY = Path(__file__).with_name("messy")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=80)

DATES = [
    lambda t: f"{t:%Y-%m-%d %H:%M}",
    lambda t: f"{t:%Y-%m-%dT%H:%M:%S}",
    lambda t: f"{t:%d/%m/%Y %H:%M}",
    lambda t: f"{t:%d.%m.%y %H.%M}",
    lambda t: f"{t.month}/{t.day}/{t.year} {t:%I:%M %p}",
    lambda t: f"{t:%a %d %b %Y %H:%M}",
    lambda t: f"{t:%A, %B %d, %Y %I:%M%p}",
    lambda t: f"{t.day}/{t.month}/{t.year + 543} {t:%H:%M}",
]
SIZES = [("20", "40"), ("20'", "45'"), ("20ft", "40 ft"), ("20GP", "40HC"), ("22G1", "45G1")]
PRICES = [
    lambda p: f"{p:.2f}",
    lambda p: f"{p:,.2f}",
    lambda p: f"{p:.2f}".replace(".", ","),
    lambda p: f"{p:,.2f}".translate(str.maketrans(",.", ".,")),
]
HEADERS = [
    ["booking", "customer", "containers", "size", "preferred_from", "preferred_to", "road_cost"],
    ["Booking No.", "SHIPPER", "Qty", "Size/Type", " Preferred From", "Preferred to", "Road price (THB)"],
]
NAMES = {
    "utf-8": 'บริษัท "Müller"; Co, Ltd',
    "utf-8-sig": "=1+1",
    "utf-16": "บริษัท สยาม",
    "cp1252": "Müller & Söhne",
    "cp874": "บริษัท สยามขนส่ง จำกัด",
}
ROWS = st.lists(
    st.tuples(st.integers(1, 30), st.integers(1, 2), st.integers(0, 300), st.integers(1, 10**7)),
    min_size=1,
    max_size=6,
)


def read(data, name="bookings.csv"):
    return week_from_bytes({"service": ("service.toml", SERVICE_TOML.encode()), "bookings": (name, data)})


def clean(rows, customer):
    return [
        booking(f"00{n}", boxes * box, half / 2, half / 2 + 3, customer=customer, road_cost=price)
        for n, (boxes, box, half, price) in enumerate(rows)
    ]


def cells(bookings, rows, size, date, price):
    return [
        [b.id, b.customer, boxes, size[box - 1], *map(date, b.preferred), price(b.road_cost / 100)]
        for b, (boxes, box, *_) in zip(bookings, rows, strict=True)
    ]


@seeded
@given(
    ROWS,
    *map(st.sampled_from, (DATES, SIZES, PRICES, HEADERS, list(NAMES), ",;\t")),
    st.booleans(),
    st.booleans(),
)
def test_csv(rows, date, size, price, header, encoding, separator, declared, decorated):
    bookings = clean(rows, NAMES[encoding])
    grid = [header, *cells(bookings, rows, size, date, price)]
    if decorated:
        grid = [["Weekly bookings"], [], *grid, [], ["Total", "", sum(row[0] for row in rows)]]
    text = io.StringIO()
    text.write(f"sep={separator}\r\n" * declared)
    csv.writer(text, delimiter=separator).writerows(grid)
    week = read(text.getvalue().encode(encoding))
    assert list(week.bookings) == bookings
    assert sum(week.reading.rows.values()) == len(grid)
    assert all("encoding was guessed" in warning.message for warning in week.reading.warnings)


def workbook(grid):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Export")
    for row in [["Weekly bookings"], [], *([None, *row] for row in grid)]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@settings(seeded, max_examples=25)
@given(ROWS, st.sampled_from([lambda t: t, *DATES]), st.sampled_from(SIZES), st.sampled_from(HEADERS))
def test_workbook(rows, date, size, header):
    bookings = clean(rows, NAMES["utf-8"])
    data = workbook([header, *cells(bookings, rows, size, date, float)])
    assert list(read(data, "bookings.xlsx").bookings) == bookings


@pytest.mark.parametrize("path", sorted(MESSY.iterdir()), ids=lambda path: path.name)
def test_messy_exports_read_as_the_clean_week(path):
    small = toolkit.sample("small")
    assert fingerprint(toolkit.load_week(path, small / "service.toml")) == fingerprint(toolkit.load_week(small))


GOOD = b"booking,teu,preferred_from,preferred_to,road_cost\nA,50,2027-01-04 08:00,4/1/27 9:00 PM,1200.50\n"


@st.composite
def damaged(draw, original):
    start = draw(st.integers(0, len(original)))
    insert = draw(st.binary(max_size=6) | st.text('0123456789eE.,;:-"\n /²٣', max_size=8).map(str.encode))
    return original[:start] + insert + original[start + draw(st.integers(0, 8)) :]


@settings(seeded, max_examples=200)
@given(st.binary() | damaged(GOOD) | damaged(workbook([HEADERS[0]])), damaged(SERVICE_TOML.encode()))
def test_no_bytes_produce_a_traceback(tmp_path_factory, bookings, service):
    plan = tmp_path_factory.getbasetemp() / "any-plan.csv"
    plan.write_bytes(bookings.replace(b"preferred_from", b"departure"))
    for attempt in (
        lambda: read(bookings).choices,
        lambda: week_from_bytes({"service": ("s.toml", service), "bookings": ("b.csv", GOOD)}).choices,
        lambda: read_plan(plan, week_of()),
    ):
        with suppress(toolkit.InputError):
            assert attempt() is not None
