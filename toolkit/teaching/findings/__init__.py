"""What the lessons find, as sentences computed from the run. Each holds for any week and seed."""

from toolkit.teaching.findings.engines import (
    agreement,
    engine_gap,
    packing,
    room_left,
    single_moves,
    steps_in_cost,
)
from toolkit.teaching.findings.no_plan import outcome
from toolkit.teaching.findings.prediction import (
    fixings_in_brief,
    forced_flips,
    most_fixings,
    prediction_helps,
    worked_fixing,
)
from toolkit.teaching.findings.preprocessing import bookings_lost, first_losses, shrinkage, slots_lost
from toolkit.teaching.findings.refinement import first_refinement, lasting_gain, refinement_over_seeds
from toolkit.teaching.findings.removal import (
    break_even,
    cheapest_round,
    random_removal,
    where_it_stops,
    work_of_removals,
)
from toolkit.teaching.findings.search import descent, hardest_round
from toolkit.teaching.findings.studies import against_hybrid, contest, luck, patience, reaching

__all__ = [
    "against_hybrid",
    "agreement",
    "bookings_lost",
    "break_even",
    "cheapest_round",
    "contest",
    "descent",
    "engine_gap",
    "first_losses",
    "first_refinement",
    "fixings_in_brief",
    "forced_flips",
    "hardest_round",
    "lasting_gain",
    "luck",
    "most_fixings",
    "outcome",
    "packing",
    "patience",
    "prediction_helps",
    "random_removal",
    "reaching",
    "refinement_over_seeds",
    "room_left",
    "shrinkage",
    "single_moves",
    "slots_lost",
    "steps_in_cost",
    "where_it_stops",
    "work_of_removals",
    "worked_fixing",
]
