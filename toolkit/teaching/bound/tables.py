"""The tables behind the lesson's pictures. Money is in currency units."""

import pandas as pd

from toolkit.checker import Move, check
from toolkit.model.units import Cents, when
from toolkit.teaching.bound.ascent import Ascent
from toolkit.teaching.bound.branching import Branch, Tree
from toolkit.teaching.bound.ejection import Chain, Place
from toolkit.teaching.bound.pricing import ROAD, Offer, Relaxation

NOBODY, ONCE, MORE, IDLE = "taken by nobody", "taken once", "taken twice or more", "this train does not run"
SPLIT, OPEN, RULED_OUT = "split further", "may hold a cheaper plan", "holds no cheaper plan"
STAYS, TO_MOVE, MOVED = "stays", "has yet to move", "has moved"


def exact(amount: Cents, sign: str = "") -> str:
    """Never rounded, so that a sum can be checked by hand. With `sign="+"`, a gain shows its sign."""
    return f"{amount / 100:{sign if amount else ''},.2f}".removesuffix(".00").replace("-", "−")


def place_name(place: Place) -> str:
    return when(place) if place else ROAD


def prices(relaxation: Relaxation) -> pd.DataFrame:
    market = relaxation.market
    columns = zip(market.names, market.teu, relaxation.prices, relaxation.times_taken, strict=True)
    rows = [(name, teu, price / 100, exact(price), times, _fate(times)) for name, teu, price, times in columns]
    return pd.DataFrame(rows, columns=["booking", "teu", "price", "price_text", "times_taken", "state"])


def knapsacks(relaxation: Relaxation) -> pd.DataFrame:
    """A row for each booking in each carrier's best load. An empty load has one row, with no booking."""
    rows = [row for offer in relaxation.offers for row in _load_rows(relaxation, offer)]
    carrier = ["carrier", "is_train", "runs", "cost", "profit", "outcome"]
    return pd.DataFrame(rows, columns=[*carrier, "booking", "teu", "price", "pays", "state"])


def _load_rows(relaxation: Relaxation, offer: Offer) -> list[tuple]:
    market, (carrier, load), runs = relaxation.market, offer, offer in relaxation.running
    outcome = f"{exact(offer.profit, '+')} with {load.teu} TEU"
    if carrier.is_train and runs:
        outcome += ": committed" if carrier.must_run else ": runs"
    if unseen := [each for each in load.bookings if relaxation.prices[each] == carrier.charges[each]]:
        outcome += f" (0 from {', '.join(market.names[each] for each in unseen)})"  # their bars have no length
    shared = (carrier.name, carrier.is_train, runs, carrier.cost / 100, offer.profit / 100, outcome)
    rows = []
    for booking in load.bookings:
        price, state = relaxation.prices[booking], _fate(relaxation.times_taken[booking]) if runs else IDLE
        pays = price - carrier.charges[booking]
        rows.append((*shared, market.names[booking], market.teu[booking], price / 100, pays / 100, state))
    return rows or [(*shared, "", 0, 0.0, 0.0, IDLE)]


def _fate(times: int) -> str:
    return (NOBODY, ONCE, MORE)[min(times, 2)]


def history(ascent: Ascent) -> pd.DataFrame:
    rows = [
        (number, change.relaxation.bound / 100, change.by_hand is not None, ascent.market.best_cost / 100)
        for number, change in enumerate(ascent.history)
    ]
    table = pd.DataFrame(rows, columns=["change", "bound", "by_hand", "best_plan"])
    return table.assign(highest=table["bound"].cummax())


def fractional_loads(branch: Branch) -> pd.DataFrame:
    names = branch.market.names
    rows = [
        (load.carrier.name, ", ".join(names[each] for each in load.bookings), f"{share:.3g}", load.cost / 100)
        for load, share in branch.fractional.mix
        if load.bookings or load.carrier.is_train
    ]
    return pd.DataFrame(rows, columns=["carrier", "load", "how_much_of_it_runs", "cost_if_whole"])


def branches(tree: Tree) -> pd.DataFrame:
    def row(branch: Branch) -> tuple:
        state = SPLIT if branch not in tree.leaves else OPEN if branch.is_open else RULED_OUT
        decision = branch.decisions[-1] if branch.decisions else "All plans"
        text = "no plan fits" if branch.is_empty else exact(branch.bound)
        return decision, len(branch.decisions), branch.bound / 100, text, state, branch.market.best_cost / 100

    columns = ["decision", "depth", "bound", "bound_text", "state", "best_plan"]
    return pd.DataFrame(map(row, tree.branches), columns=columns)


def chain_stages(chain: Chain) -> pd.DataFrame:
    """Who is aboard each train that the chain touches: before it, and after each of its moves."""
    touched = {place for move in chain.moves for place in (move.old, move.new)}
    places = [(slot.departure, slot.capacity) for slot in chain.week.slots if slot.departure in touched]
    movers, rows = [move.booking.id for move in chain.moves], []
    for made in range(len(movers) + 1):
        plan = chain.plan_after(chain.moves[:made])
        stage = _stage_title(chain, made)
        states = {name: MOVED if link < made else TO_MOVE for link, name in enumerate(movers)}
        for place, capacity in [*places, (None, None)] if None in touched else places:
            aboard = [each for each in chain.week.bookings if plan[each.id] == place]
            shown = [each for each in aboard if place or each.id in states]
            shown.sort(key=lambda each: (each.id in states, states.get(each.id) == MOVED))
            riders = [(each.id, each.teu, states.get(each.id, STAYS)) for each in shown]
            rows += [(stage, place_name(place), capacity, *rider) for rider in riders or [("", 0, STAYS)]]
    return pd.DataFrame(rows, columns=["stage", "place", "capacity", "booking", "teu", "state"])


def _stage_title(chain: Chain, made: int) -> str:
    if not made:
        return f"Before: a legal plan, at {exact(chain.verdict_before.total_cents)}"
    booking, _, new = chain.moves[made - 1]
    move = f"{made}. {booking.id} " + (f"boards on {when(new)}" if new else "takes the road")
    if made < len(chain.moves):
        return f"{move}, and pushes {chain.moves[made].booking.id} off"
    return f"{move}: legal again, at {exact(chain.verdict_after.total_cents)}"


def chain_moves(chain: Chain) -> pd.DataFrame:
    """Each move, with what the checker says of it when it is made alone."""

    def row(move: Move, saving: Cents) -> tuple:
        faults = check(chain.week, chain.plan_after((move,))).faults
        legal = "It is legal, but costs more." if saving < 0 else "It is legal, but saves nothing."
        places = place_name(move.old), place_name(move.new)
        return move.booking.id, move.booking.teu, *places, saving / 100, " ".join(faults) or legal

    columns = ["booking", "teu", "from", "to", "saves", "made_alone"]
    return pd.DataFrame(map(row, chain.moves, chain.savings), columns=columns)
