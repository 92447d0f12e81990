"""What kind of railway is asked for, and its routes."""

from itertools import pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from toolkit.model.fields import MOST_HOURS
from toolkit.model.schema import Schema
from toolkit.model.sizes import MOST_BOOKINGS

Shape = Literal["one-way", "shuttle", "hub", "ring"]
DEPOT = "Depot"
CAPACITY, MAX_TONNES = 68, 1050
QUOTAS = {"reefer": 10, "hazardous": 8}


class Design(Schema):
    """The arguments of `generate_railway`."""

    shape: Shape
    bookings: int = Field(ge=0, le=MOST_BOOKINGS)
    terminals: int = Field(ge=3, le=26)
    mean_teu: float = Field(ge=1, le=500)
    tightness: float = Field(ge=0, le=1)
    hours: int = Field(ge=48, le=MOST_HOURS)
    kinds_of_set: int = Field(ge=0, le=4)
    paths: bool
    weight: bool
    quotas: bool
    splitting: bool
    container_rows: bool
    open_ended: bool
    road: bool

    @model_validator(mode="after")
    def _few_rows(self) -> Self:
        if self.container_rows and self.bookings * self.mean_teu > MOST_BOOKINGS:
            raise ValueError(f"With container_rows, bookings times mean_teu may be {MOST_BOOKINGS:,} at most")
        return self


class Leg(NamedTuple):
    """A route, and the share of the bookings that it gets."""

    origin: str
    destination: str
    run_minutes: int
    turn_minutes: int
    share: float

    @property
    def name(self) -> str:
        return f"{self.origin} to {self.destination}"

    @property
    def is_outward(self) -> bool:
        return self.origin == DEPOT


Loop = list[Leg]  # from the depot and back to it, unless trains only go one way


def loops_of(design: Design, rng: np.random.Generator) -> list[Loop]:
    """More leaves the depot than comes back, so some trains return light or empty."""
    ports = [f"Port {chr(ord('A') + number)}" for number in range(design.terminals - 1)]
    tours = {
        "one-way": [[DEPOT, "Port", DEPOT] if design.kinds_of_set else [DEPOT, "Port"]],
        "shuttle": [[DEPOT, "Port", DEPOT]],
        "hub": [[DEPOT, port, DEPOT] for port in ports],
        "ring": [[DEPOT, *ports, DEPOT]],
    }[design.shape]
    loops = [_loop(tour, design.shape != "one-way", rng) for tour in tours]
    total = sum(leg.share for loop in loops for leg in loop)
    return [[leg._replace(share=leg.share / total) for leg in loop] for loop in loops]


def _loop(tour: list[str], has_return_cargo: bool, rng: np.random.Generator) -> Loop:
    trade, distance = rng.uniform(0.5, 1), rng.uniform(120, 330)
    return [
        Leg(
            origin,
            destination,
            run_minutes=round(distance * rng.uniform(0.9, 1.1)),
            turn_minutes=15 * int(rng.integers(6, 12)),
            share=trade if origin == DEPOT else trade * rng.uniform(0.5, 0.9) if has_return_cargo else 0,
        )
        for origin, destination in pairwise(tour)
    ]
