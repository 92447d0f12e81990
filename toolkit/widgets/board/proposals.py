"""What re-optimising would change, for her to accept or discard."""

from typing import Any

import pandas as pd

from toolkit.model.units import count, when
from toolkit.planning.drafts import Draft, Proposal
from toolkit.widgets.board.catalogue import Json
from toolkit.widgets.board.view import totals

ALIKE = ["booking", "customer", "was", "now", "mode"]  # boxes that agree in these share a row


def extent(proposal: Proposal) -> str:
    bookings, trains = proposal.changes["booking"].nunique(), _changed_trains(proposal.before, proposal.draft)
    return f"{count(bookings, 'booking')} and {count(trains, 'train')}"


def proposal_view(proposal: Proposal) -> Json:
    moves = proposal.changes.groupby(ALIKE, sort=False, dropna=False)["teu"].sum().reset_index()
    rows = [
        [booking, "" if pd.isna(customer) else customer, str(teu), _place(was, "off rail"), _place(now, mode)]
        for booking, customer, was, now, mode, teu in moves.itertuples(index=False)
    ]
    return {
        "headline": f"Re-optimising would change {extent(proposal)}.",
        "totals": totals(proposal.draft, proposal.before),
        "warnings": list(proposal.warnings),
        "columns": ["Booking", "Customer", "TEU", "From", "To"],
        "rows": rows,
    }


def _changed_trains(before: Draft, after: Draft) -> int:
    """Those that are added, cancelled, or given to another set."""
    return len({train for train, _ in before.trains.items() ^ after.trains.items()})


def _place(departure: Any, off_rail: str) -> str:
    return off_rail if pd.isna(departure) else when(departure)
