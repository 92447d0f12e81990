"""The rules that a remedy may ask to bend, and how much each is to ask."""

from enum import Enum, auto


class Rule(Enum):
    PIN = auto()
    READY = auto()
    DEADLINE = auto()
    CUT_OFF = auto()
    WINDOWS = auto()
    CLOSURE = auto()
    PATH = auto()  # which the slots table says is not held
    CAPACITY = auto()  # in TEU, weight or a quota
    LIMIT = auto()
    MIN_LOAD = auto()
    END_AS_BEGUN = auto()
    FLEET = auto()


# A longer or heavier train is the last resort.
BURDENS = (
    dict.fromkeys(Rule, 1)
    | dict.fromkeys((Rule.READY, Rule.DEADLINE, Rule.CUT_OFF, Rule.CLOSURE, Rule.PATH), 2)
    | {Rule.END_AS_BEGUN: 3, Rule.FLEET: 4, Rule.CAPACITY: 10}
)
