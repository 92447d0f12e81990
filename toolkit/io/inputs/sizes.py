"""Container sizes, as the trade writes them."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from toolkit.io.tabular.cells import BadCellError, Cell, text_of

# The first character of an ISO 6346 code is the length, so 45G1 and its older form, 4510, are 40 ft boxes.
ISO_6346 = re.compile(r"[24L][0245689CDEFLMNP][GVBSRHUPTAKN][0-9A-Z]|(20[01]|2[2-5]\d|4[0-5]\d|9[45]\d)\d")
HEIGHT = r"X?(?:9'?6|8'?6)\"?"
KINDS = (
    "FT|FEET|FOOT|FUSS|F|ฟุต|GP|DC|DV|DRY|DR|D|VAN|ST|STD|STANDARD|SD|HC|HQ|H|HIGH|CUBE|RF|RH|RE|RQ|HR|R|REEFER|"
    "OT|OPEN|TOP|FR|FL|FLAT|RACK|TK|TANK|PW|NOR|GENERAL|PURPOSE|CONTAINERS?|BOX|BOXES|BU|BK|FCL|EQ|GOH|VH"
)
TRADE_SIZE = re.compile(rf"(?:{KINDS}){{0,3}}(20|40|45)(?:[.,]0+)?['\"]*(?:{KINDS}|{HEIGHT}){{0,6}}")
NAMED_SIZES = {"TEU": 1, "FEU": 2}
TERMS = (
    re.compile(r"(?P<count>\d{1,6})\s*[xX×*]\s*(?P<size>.+)"),
    re.compile(r"(?P<size>.+)[xX×*]\s*(?P<count>\d{1,6})"),
    re.compile(r"(?P<count>\d{1,6})[\s/-]+(?P<size>\d\d\s?[A-Za-z'].*)"),  # 20/40 alone could be two sizes
    re.compile(r"(?P<size>\d\d[A-Za-z']+)\s*\((?P<count>\d{1,6})\)"),
)
BETWEEN_TERMS = re.compile(r"[+,;&\n]|\band\b|/(?=\s*\d+\s*[xX×*])")


class Boxes(NamedTuple):
    number: int
    teu_each: int

    @property
    def teu(self) -> int:
        return self.number * self.teu_each


@lru_cache(typed=True)
def teu_per_box(cell: Cell) -> int:
    text = re.sub(r"[\s/()_-]|\.(?!\d)", "", re.sub("[’′`´]", "'", text_of(cell)[:60].upper())).lstrip("'")
    if iso := ISO_6346.fullmatch(text):
        return 1 if iso[0].startswith("2") else 2
    if trade := TRADE_SIZE.fullmatch(text):
        return 1 if trade[1] == "20" else 2
    if text in NAMED_SIZES:
        return NAMED_SIZES[text]
    raise BadCellError("This size is not known.", "Use 20, 40 or 45, a form such as 40HC, or an ISO 6346 code.")


@lru_cache(typed=True)
def counted_boxes(cell: Cell) -> list[Boxes]:
    """Those of a cell such as "9x40HC" or "2 x 20' + 3 x 40'". Any other cell has none."""
    if not isinstance(cell, str) or cell.isdigit():
        return []
    terms = [_term(term.strip()) for term in BETWEEN_TERMS.split(cell)]
    return [term for term in terms if term] if all(terms) else []


def _term(text: str) -> Boxes | None:
    for pattern in TERMS:
        if (match := pattern.fullmatch(text[:80])) and int(match["count"]):
            with suppress(BadCellError):
                return Boxes(int(match["count"]), teu_per_box(match["size"]))
    return None


def is_size(cell: Cell) -> bool:
    with suppress(BadCellError):
        return bool(counted_boxes(cell) or teu_per_box(cell))
    return False
