"""The work that a railway's search has done and has left, in moves, with or without a time limit."""

from toolkit.engines.control import Control
from toolkit.engines.railway.problem import Railway
from toolkit.engines.stopping import StoppingRule

MICROSECONDS_PER_MOVE = 2  # the bound counts its work in those
MOVES_PER_BOOKING = 20_000  # the default budget
FEWEST_BOOKINGS, MOST_BOOKINGS = 50, 1000  # that it is reckoned for
REPEATABLE_LANES = 2  # without a time limit, so that the threads do not change the plan


class Budget:
    def __init__(self, problem: Railway, effort: float, control: Control) -> None:
        bookings = min(max(len(problem.must_go), FEWEST_BOOKINGS), MOST_BOOKINGS)
        self.rule = StoppingRule(MOVES_PER_BOOKING * bookings, effort, problem.unavoidably_stranded)
        self.lanes = control.threads if control.seconds else REPEATABLE_LANES
        self.done, self._control, self._began = 0, control, control.elapsed()

    @property
    def is_over(self) -> bool:
        return self._control.over() or (self._control.seconds is None and self.rule.is_met)

    @property
    def left(self) -> float:
        """Under a time limit it goes by the pace so far, and at first by a usual one."""
        control = self._control
        if control.seconds is None:
            return self.rule.budget - self.done
        if not self.done:
            return control.remaining() * self.lanes * 10**6 / MICROSECONDS_PER_MOVE
        return control.remaining() * self.done / (control.elapsed() - self._began)

    def share(self, share: float) -> float:
        """Of what one lane has left."""
        return share * self.left / self.lanes

    def microseconds(self, share: float) -> float:
        """The same for the bound. On odd shapes moves are counted too dear, so the clock caps it."""
        return min(MICROSECONDS_PER_MOVE * self.share(share), share * self._control.remaining() * 10**6)
