"""The annealer's tuned constants. `python -m benchmarks tune` derives them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """Temperatures are in units of `Scale.temperature`. Penalties are in trains, for a trainload too much.

    A value moves geometrically from its `first_` to its `last_` as a run goes on.
    """

    first_temperature: float = 2.3
    last_temperature: float = 0.17  # when the closing begins
    quenched: float = 0.05
    closing: float = 0.86  # the share of the run after which every penalty rises, until the plan is legal
    first_penalty: float = 1.4
    first_floor: float = 1.6  # under the penalties, or cold moves would pile cargo on quiet trains
    last_floor: float = 1.2
    surcharge: float = 0.02  # of a train's room
    rise: float = 46.0  # how often a penalty that never stopped rising would be multiplied by e in a run
    steepest_rise: float = 0.19  # the same, at most, in a sweep
    first_fall: float = 0.087  # against the rise. A penalty settles where it is violated about that often.
    last_fall: float = 0.0068
    push: float = 0.54  # in trains, towards the number of trains that a run is to have
    timetable_share: float = 0.16
    waiting_share: float = 0.16
    chain_margin: float = 4.0  # in temperatures
    emptying_margin: float = 1.2  # in trains, as is the next
    repacking_margin: float = 0.28
    guided_heat: float = 0.7  # times the first temperature, in a run from a dive's timetable
    settling: float = 0.38  # the share of such a run for which that timetable is held
    least_heat: float = 0.061  # of a run in a region
    most_heat: float = 1.2
