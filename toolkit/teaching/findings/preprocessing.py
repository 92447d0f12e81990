"""What preprocessing removes from a week."""

import pandas as pd

from toolkit.model.units import count, some, when
from toolkit.model.week import Week
from toolkit.teaching.preprocessing import KEPT, lost_bookings, model_size, slot_fates


def slots_lost(week: Week, usual: Week | None = None) -> str:
    """With `usual`, the same week at its own minimum load, it names the slots whose fate differs."""
    fates = slot_fates(week)
    gone = fates["fate"] != KEPT
    sentence = f"Preprocessing removes {gone.sum():,} of the {count(len(fates), 'slot')}."
    if usual is None:
        return f"{sentence} No legal plan runs a train in a removed slot, so the best plan is still there."
    changed = gone != (slot_fates(usual)["fate"] != KEPT)
    if not changed.any():
        return sentence
    way = "more" if gone[changed].all() else "fewer"
    slots = some([when(time) for time in fates.loc[changed, "departure"]], 4)
    own = usual.service.train.min_load
    return f"{sentence} That is {changed.sum():,} {way} than at the week's own {own} TEU: {slots}."


def bookings_lost(week: Week) -> str:
    lost = lost_bookings(week)
    if lost.empty:
        return "Every booking still has a slot."
    names = [f"{booking} ({teu} TEU)" for booking, teu in zip(lost["booking"], lost["teu"], strict=True)]
    return f"It leaves {count(len(lost), 'booking')} with no slot: {some(names, 8)}."


def shrinkage(week: Week) -> str:
    sizes = model_size(week).groupby("kind", sort=False)[["before", "after"]].sum()
    kept = [f"{after:,} of the {kind} ({after / before:.0%})" for kind, before, after in sizes.itertuples()]
    return f"It keeps {' and '.join(kept)}. What it keeps is left to the search."


def first_losses(removals: pd.DataFrame) -> str:
    """`removals` comes from `removal_by_min_load`, in rising order."""
    first, last = removals.iloc[0], removals.iloc[-1]
    sentence = (
        f"From a minimum load of {first['min_load']} to {last['min_load']} TEU, the slots removed go from "
        f"{first['slots_removed']:,} to {last['slots_removed']:,}"
    )
    costly = removals[removals["bookings_set_aside"] > first["bookings_set_aside"]]
    if costly.empty:
        return f"{sentence}, and that costs no booking its last slot."
    loss = costly.iloc[0]
    return (
        f"{sentence}, and the bookings with no slot from {first['bookings_set_aside']:,} to "
        f"{last['bookings_set_aside']:,}. That number first rises at {loss['min_load']} TEU, when the "
        f"minimum has taken {count(loss['slots_removed'] - first['slots_removed'], 'slot')}."
    )
