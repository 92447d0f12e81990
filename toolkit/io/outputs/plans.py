"""A plan's files, and reading a plan back: plan.csv, a workbook edited in Excel, DataFrames or a dictionary."""

import logging
from collections.abc import Sequence
from typing import Protocol, TypeGuard

import pandas as pd

from toolkit.io.outputs.given import PlanSource, read_given
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.tables import PLAN_FILE, TRAINS_FILE, table_csv
from toolkit.model.plan import Plan, PlanRow
from toolkit.model.week import Week

log = logging.getLogger("railweek")


class Recorded(Protocol):
    """A Result, a Replan or a Draft."""

    @property
    def full_plan(self) -> Plan: ...

    @property
    def rows(self) -> Sequence[PlanRow]: ...

    @property
    def record(self) -> PlanRecord: ...


AnyPlan = Recorded | PlanSource


def plan_csvs(week: Week, bookings: pd.DataFrame, running: pd.DataFrame, prefix: str = "") -> dict[str, bytes]:
    tables = {PLAN_FILE: bookings, TRAINS_FILE: running} if week.is_railway else {PLAN_FILE: bookings}
    return {prefix + name: table_csv(table) for name, table in tables.items()}


def read_plan(source: PlanSource, week: Week, may_be_partial: bool = False) -> Plan:
    """A placement for each row, repeats and strangers included, for the checker to judge."""
    given = read_given(source, week, may_be_partial)
    for warning in given.warnings:
        log.warning(f"Warning: {warning}")
    return given.plan


def is_recorded(plan: AnyPlan) -> TypeGuard[Recorded]:
    return hasattr(plan, "full_plan")
