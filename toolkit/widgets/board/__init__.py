"""The planner's board. `desk` holds its state, `board.js` draws it, and every rule is the `Draft`'s."""

from toolkit.widgets.board.control import Board

__all__ = ["Board"]
