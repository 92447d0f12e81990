"""A plan's cost and the rules that it breaks.

This works from the bookings and the service as they were read. It uses none of the slots, rooms, prices or
limit spans that `Week` derives for the engines, so that a mistake in those cannot hide here.
"""

from toolkit.checker.ledger import Checker, Move, Reshare, check
from toolkit.checker.verdict import Fault, FaultKind, Verdict, Working

__all__ = ["Checker", "Fault", "FaultKind", "Move", "Reshare", "Verdict", "Working", "check"]
