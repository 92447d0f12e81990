"""The annealer's tuned constants. `python -m benchmarks tune-corridor` derives them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchParameters:
    # A pair is so many times the typical regret, plus so many times a booking's share of a train's cost.
    first_temperature_in_regrets: float = 0.56
    first_temperature_in_shares: float = 0.028
    closing_temperature_in_regrets: float = 0.035
    closing_temperature_in_shares: float = 0.0037
    first_markup_in_regrets: float = 24.0  # this pair and the next are for a booking of average size
    first_markup_in_shares: float = 0.4
    first_penalty_in_regrets: float = 1.1
    first_penalty_in_shares: float = 1.3

    # While its violation lasts, a penalty grows by a factor of exp(rate) a sweep. So does a markup.
    growth_in_a_run: float = 86.0  # the sum of the rates over all sweeps
    max_growth_rate: float = 0.13
    # Otherwise it decays, at these shares of that rate. At 0.05, a train is in violation about 5% of the time.
    penalty_decay: float = 0.076
    markup_decay: float = 0.004
    decay_left_at_end: float = 0.13  # decay slows geometrically over a run, to this share of its first rate
    closing_growth: float = 0.6  # in the closing they all grow instead, at this share of the rate
