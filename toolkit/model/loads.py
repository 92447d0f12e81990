"""What cargo takes of a train, and whether it fits."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

TEU, KILOGRAMS, QUOTA = "teu", "kg", "quota."  # the resources. A quota's name follows its prefix.

Amount = int | Fraction  # boxes that share a row's weight may each have a fraction of a kilogram
Load = Mapping[str, Amount]  # by resource
Room = Mapping[str, int]  # a resource that it does not name is not limited


def total(loads: Iterable[Load]) -> dict[str, Amount]:
    summed: dict[str, Amount] = {}
    for load in loads:
        for resource, amount in load.items():
            summed[resource] = summed.get(resource, 0) + amount
    return summed


def exceeded(load: Load, room: Load) -> list[str]:
    """The resources of which the load has too much."""
    return [resource for resource, most in room.items() if load.get(resource, 0) > most]


def room_left(room: Load, load: Load) -> dict[str, Amount]:
    return {resource: most - load.get(resource, 0) for resource, most in room.items()}


def in_words(resource: str, amount: Amount) -> str:
    """Such as "68 TEU", "1,050.4 t" or "3 reefer boxes"."""
    if resource == TEU:
        return f"{amount} TEU"
    if resource == KILOGRAMS:
        return f"{float(amount) / 1000:,.3f}".rstrip("0").rstrip(".") + " t"
    return f"{amount} {resource.removeprefix(QUOTA)} {'box' if amount == 1 else 'boxes'}"
