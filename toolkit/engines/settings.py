"""Every search setting, with its range and help. Flags, widgets and settings files all come from these."""

from typing import Literal, TypedDict

from pydantic import Field

from toolkit.model.schema import Schema

Engine = Literal["hybrid", "cls", "mip"]


class ClsSettings(Schema):
    stall_limit: int = Field(
        default=20_000, ge=1, le=10**8, description="Z: iterations allowed without a new lowest violation"
    )
    same_constraint: float = Field(
        default=0.5, ge=0, le=1, description="chance that the second variable comes from the same constraint"
    )
    soft_weight: float = Field(default=0.0, ge=0, le=100, description="weight of S*, the soft costs; 0 is off")
    refine: bool = Field(default=True, description="swap bookings to lower dissatisfaction in each legal plan")
    removal: Literal["lightest", "random"] = Field(default="lightest", description="which train to take out")
    accept_worse: bool = Field(default=True, description="take the better flip even when it makes things worse")
    aim_at_trains: bool = Field(
        default=True, description="send a booking to a slot that has a train, if it can"
    )
    prediction: bool = Field(
        default=False,
        description="after the thesis: fix variables for a while at the values that their trial flips favour",
        exclude_if=lambda is_on: not is_on,  # so that files written without it open in release 1
    )
    trace_limit: int = Field(
        default=0,
        ge=0,
        le=5_000_000,
        description="most iterations to record of each round; 0 records only the rounds",
    )


class Settings(ClsSettings):
    engine: Engine = Field(default="hybrid", description="the search to use")
    seed: int = Field(default=1, ge=0, lt=2**63, description="seed of the random choices")
    seconds: float | None = Field(
        default=None,
        gt=0,
        description="time limit; without one, a fixed budget of work gives a repeatable plan",
    )
    threads: int | None = Field(default=None, ge=1, le=1024, description="cores to use; without it, all")
    effort: float = Field(
        default=1.0, gt=0, le=1000, description="multiplies the budget of work of hybrid and mip"
    )


class SettingsArguments(TypedDict, total=False):
    """The same as keyword arguments, for type checkers and editors."""

    engine: Engine
    seed: int
    seconds: float | None
    threads: int | None
    effort: float
    stall_limit: int
    same_constraint: float
    soft_weight: float
    refine: bool
    removal: Literal["lightest", "random"]
    accept_worse: bool
    aim_at_trains: bool
    prediction: bool
    trace_limit: int
