"""What the bundled notebooks use besides the main API: the search's tables, and prose with computed figures."""

from toolkit.analysis.enumeration import choices, every_plan, plans_as_power_of_ten
from toolkit.analysis.experiments import ABLATIONS, paired, paired_findings, progress_table, run_lengths
from toolkit.analysis.problems import data_problems
from toolkit.analysis.recordings import iterations, record, round_loads, rounds, swaps
from toolkit.analysis.slots import model_size, removal_by_min_load, set_aside, slot_fates
from toolkit.charts.prose import say, table
from toolkit.io.places import locate
from toolkit.model.units import money, when
from toolkit.reporting.sections import Report

__all__ = [
    "ABLATIONS",
    "Report",
    "choices",
    "data_problems",
    "every_plan",
    "iterations",
    "locate",
    "model_size",
    "money",
    "paired",
    "paired_findings",
    "plans_as_power_of_ten",
    "progress_table",
    "record",
    "removal_by_min_load",
    "round_loads",
    "rounds",
    "run_lengths",
    "say",
    "set_aside",
    "slot_fates",
    "swaps",
    "table",
    "when",
]
