"""What the prices did, in words."""

from toolkit.model.units import Cents, count
from toolkit.teaching.bound.ascent import Ascent
from toolkit.teaching.bound.pricing import Relaxation
from toolkit.teaching.bound.tables import exact
from toolkit.teaching.wording import listed


def went(change: Cents) -> str:
    if not change:
        return "stayed the same"
    return f"{'rose' if change > 0 else 'fell'} by {exact(abs(change))}"


def how_often(times: int) -> str:
    return {0: "by nobody", 1: "once", 2: "twice"}.get(times, f"{times} times")


def who_is_taken(relaxation: Relaxation) -> str:
    several, nobody = relaxation.named(2), relaxation.named(0, 0)
    sentences = [f"Taken twice or more: {listed(several)}."] if several else []
    if nobody:
        sentences.append(f"Taken by nobody: {listed(nobody)}.")
    return " ".join(sentences) or "Every booking is taken exactly once."


def standing(ascent: Ascent) -> str:
    now, best = ascent.now, ascent.market.best_cost
    return (
        f"Prices {exact(sum(now.prices))} − profits {term(now.profits)} = bound {exact(now.bound)}. "
        f"Highest so far: {exact(ascent.highest)}. Best plan: {exact(best)}."
    )


def term(amount: Cents) -> str:
    return f"({exact(amount)})" if amount < 0 else exact(amount)


def price_change(before: Relaxation, after: Relaxation, booking: int) -> str:
    """A price counts once for the bound, and once against it for each carrier that takes the booking."""
    name, rise = before.market.names[booking], after.prices[booking] - before.prices[booking]
    was, now = before.times_taken[booking], after.times_taken[booking]
    taken = f"is still taken {how_often(now)}"
    if was != now:
        taken = f"was taken {how_often(was)}, and is now taken {how_often(now)}"
    return (
        f"The price of {name} {went(rise)}. {name} {taken}. The profits "
        f"{went(after.profits - before.profits)}, so the bound {went(after.bound - before.bound)}."
    )


def steps_taken(ascent: Ascent, steps: int, asked: int) -> str:
    """The last `steps` changes were the ascent's own."""
    before, after = ascent.history[-1 - steps].relaxation, ascent.now
    sentences = []
    if steps == 1:
        sentences.append(_one_step(before, after))
    elif steps:
        sentences.append(f"Over {count(steps, 'step')} the bound {went(after.bound - before.bound)}.")
    if steps < asked:
        sentences.append(why_it_stopped(ascent))
    return " ".join(sentences)


def _one_step(before: Relaxation, after: Relaxation) -> str:
    changes = list(zip(before.market.names, before.prices, after.prices, strict=True))
    moves = []
    if dearer := [name for name, old, new in changes if new > old]:
        moves.append(f"raised {listed(dearer)}, which nobody took")
    if cheaper := [name for name, old, new in changes if new < old]:
        moves.append(f"lowered {listed(cheaper)}, which several took")
    why = " The loads changed on the way, so the step overshot." if after.bound < before.bound else ""
    return f"The step {', and '.join(moves)}. The bound {went(after.bound - before.bound)}.{why}"


def why_it_stopped(ascent: Ascent) -> str:
    if ascent.now.bound == ascent.market.best_cost:
        return "The bound has met the best plan, so the ascent is over."
    if set(ascent.now.times_taken) == {1}:
        return "Every booking is taken exactly once, so no prices give a higher bound."
    return "The steps have become tiny and the bound has stalled, so the ascent is over."
