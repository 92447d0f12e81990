"""Two small weeks in files, whose best plans are plain to see, and ways to read what is published of them."""

import json
import re
import shutil
from pathlib import Path

import openpyxl
from markupsafe import Markup

from tests.support import SERVICE_TOML, at, write_week

THAI = "บริษัท น้ำดี จำกัด"
CORRIDOR = {  # customer, TEU and hour
    "apples": ("Orchard", 25, 1),
    "bricks": (THAI, 20, 1),
    "cloth": ("Mill", 31, 30),
    "doors": ("Orchard", 14, 30),
    "eggs": ("", 43, 54),
}
RAILWAY = Path(__file__).parents[1] / "formats/2/railway"


def corridor(folder, service=f"{SERVICE_TOML}[road]\ncost_per_teu = 777\n", **changes):
    """A change of None cancels the booking."""
    booked = {name: own for name, own in (CORRIDOR | changes).items() if own}
    rows = [
        f"{name},{customer},{teu},{at(hour)},{at(hour)},{at(80)},{at(80)},{9000 + teu},SYNU00000{teu}"
        for name, (customer, teu, hour) in booked.items()
    ]
    header = "booking,customer,teu,preferred_from,preferred_to,alt1_from,alt1_to,Agreed rate,Box"
    return write_week(folder / "week", "\n".join([header, *rows]), service)


def railway(folder):
    return shutil.copytree(RAILWAY, folder / "week")


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def text_of(page):
    html = page.read_text(encoding="utf-8").split("<main>")[1]
    return Markup(re.sub(r"(?s)<(style|script)>.*?</\1>", "", html).replace("<", " <")).striptags()


def notice(folder, customer):
    return text_of(folder / summary(folder)["notices"][customer])


def sheet(folder, name):
    return list(openpyxl.load_workbook(folder / "plan.xlsx")[name].values)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
