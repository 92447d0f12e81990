"""A synthetic railway, as files and as a week."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

import numpy as np

from toolkit.io.arguments import time_argument
from toolkit.io.files import write_files
from toolkit.io.inputs.loading import week_from_bytes
from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.io.toml_files import toml_text
from toolkit.model.units import midnight
from toolkit.model.week import Week
from toolkit.samples.railways.cargo import Row, Shippers
from toolkit.samples.railways.design import Design, Shape, loops_of
from toolkit.samples.railways.supply import Supply


def generate_railway(
    shape: Shape = "shuttle",
    bookings: int = 150,
    *,
    seed: int = 1,
    terminals: int = 3,
    mean_teu: float = 12,
    tightness: float = 0.5,
    kinds_of_set: int = 1,
    paths: bool = True,
    weight: bool = True,
    quotas: bool = True,
    splitting: bool = True,
    container_rows: bool = False,
    open_ended: bool = True,
    road: bool = True,
    hours: int = 168,
    start: date | str = "2027-01-04",
    folder: str | Path | None = None,
) -> Week:
    """A synthetic railway, also written to `folder` if one is given. Its paths and sets grow with its cargo.

    `shape` is "one-way", "shuttle", "hub" or "ring". The last two take `terminals`: a ring of 3 is a triangle.
    `tightness` runs from 0, with trains and time to spare, to 1, with hardly enough.
    With `kinds_of_set=0` it has no sets, without `paths` it has hourly slots, and unless they are `open_ended`
    its bookings have windows in place of a ready time and a cut-off.
    """
    arguments = locals()
    design = Design.parse({name: arguments[name] for name in Design.model_fields}, "generate_railway")
    rng, first = np.random.default_rng(seed), midnight(time_argument(start, "start"))
    loops = loops_of(design, rng)
    shippers = Shippers(design, [leg for loop in loops for leg in loop], first, rng)
    rows = shippers.rows()
    supply = Supply(design, loops, rows, rng)
    service = f"# Synthetic: every figure here is invented.\n{toml_text(supply.service(first))}"
    files = {
        "service": ("service.toml", service.encode()),
        "bookings": ("bookings.csv", _table(shippers.columns(), rows)),
    }
    if design.paths:
        held = supply.paths()
        files["paths"] = "paths.csv", _table(held[0], held)
    week = week_from_bytes(files)  # before writing, so that a week that is refused leaves no files
    if folder is not None:
        write_files(Path(folder), dict(files.values()), replace=False)
    return week


def _table(columns: Collection[str], rows: list[Row]) -> bytes:
    return csv_bytes(columns, ([row.get(column) for column in columns] for row in rows))
