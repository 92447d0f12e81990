"""Single-source capacitated facility location, generated: every booking may take every slot."""

from datetime import datetime
from statistics import mean

import numpy as np
from numpy.typing import NDArray

import toolkit
from benchmarks.weeks import Rows
from toolkit.model.booking import Booking
from toolkit.model.plan import TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import HOUR
from toolkit.model.week import Week

START = datetime(2027, 1, 4)


def as_week(capacities: NDArray, fixed_costs: NDArray, demands: NDArray, costs: NDArray) -> Week:
    """A facility is a slot, with no minimum load. `costs` is by facility and customer."""
    times = [START + hour * HOUR for hour in range(len(capacities))]
    overrides = {
        TrainId(time): SlotOverride(round(100 * cost), int(capacity))
        for time, capacity, cost in zip(times, capacities, fixed_costs, strict=True)
    }
    cents = (100 * costs.T).round().astype(int).tolist()
    bookings = tuple(
        Booking(str(number), int(demand), listed=dict(zip(times, own, strict=True)))
        for number, (demand, own) in enumerate(zip(demands, cents, strict=True))
    )
    service = Service.parse({"hours": len(times), "train": {"capacity": 1, "min_load": 0, "cost": 0}})
    return Week(service, START, bookings, overrides)


def unequal_facilities(
    facilities: int, customers: int, ampleness: float, seed: int, haulage: float = 10
) -> Week:
    """After Cornuéjols, Sridharan and Thizy (1991). `ampleness` is all the capacity over all the demand."""
    rng = np.random.default_rng(seed)
    demands, sizes = rng.integers(5, 36, customers), rng.uniform(10, 160, facilities)
    fixed_costs = rng.uniform(0, 90, facilities) + rng.uniform(100, 110, facilities) * np.sqrt(sizes)
    capacities = np.ceil(sizes * ampleness * demands.sum() / sizes.sum())
    return as_week(
        capacities, fixed_costs.round(), demands, haulage * _distances(facilities, customers, rng) * demands
    )


def equal_facilities(facilities: int, customers: int, ampleness: float, seed: int) -> Week:
    """Few large facilities open, each for a hundred customers or more, as in Beasley (1988)."""
    rng = np.random.default_rng(seed)
    demands = rng.integers(1, 101, customers)
    capacities = np.full(facilities, ampleness * demands.sum() // facilities)
    costs = (
        1000 * _distances(facilities, customers, rng) * demands * rng.uniform(1, 1.25, (facilities, customers))
    )
    return as_week(capacities, rng.uniform(6e5, 1e6, facilities).round(), demands, costs)


def _distances(facilities: int, customers: int, rng: np.random.Generator) -> NDArray:
    return np.linalg.norm(rng.random((facilities, 1, 2)) - rng.random((customers, 2)), axis=2)


def generated_facilities(seed: int = 1) -> dict[str, Week]:
    return {
        "100 x 1,000, equal, 11": equal_facilities(100, 1000, 11, seed),
        "100 x 1,000, equal, 22": equal_facilities(100, 1000, 22, seed + 1),
        "100 x 1,000, 3": unequal_facilities(100, 1000, 3, seed + 2),
        "200 x 600, 1.5": unequal_facilities(200, 600, 1.5, seed + 3),
        "300 x 300, 5": unequal_facilities(300, 300, 5, seed + 4),
        "300 x 300, 15": unequal_facilities(300, 300, 15, seed + 5),
        "500 x 500, 5": unequal_facilities(500, 500, 5, seed + 6),
        "500 x 500, 20": unequal_facilities(500, 500, 20, seed + 7),
    }


def on_two_seeds(seconds: float) -> Rows:
    """Most optima are unknown. The seeds' spread understates a plan's excess, and its gap overstates it."""
    gaps, spreads = [], []
    for name, week in generated_facilities().items():
        results = [toolkit.solve(week, seconds=seconds, seed=seed) for seed in (1, 2)]
        assert not any(each.stranded_teu for each in results), "costs would not compare"
        costs, bound = [each.total_cost for each in results], max(each.lower_bound for each in results)
        gaps.append(mean(costs) / bound - 1)
        spreads.append(max(costs) / min(costs) - 1)
        yield {
            "Slots x bookings, and capacity over demand": name,
            "Trains": results[0].summary["trains"],
            "Worse seed over better": f"{spreads[-1]:.3%}",
            "Mean cost over the bound": f"{gaps[-1]:.2%}",
        }
    print(f"\nOn average, the seeds differ by {mean(spreads):.3%}, and are {mean(gaps):.2%} over the bound.")
