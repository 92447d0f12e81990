"""Comparisons along one line: the values of a setting, or ever cheaper trains."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from threading import Event
from typing import Any, Unpack

import pandas as pd

from toolkit.checker import check
from toolkit.engines.settings import SettingsArguments
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table
from toolkit.studies.batches import Tick
from toolkit.studies.comparison import FIGURES, Comparison, compare, figures_of, with_railway_figures
from toolkit.studies.scenarios import BASELINE, Scenarios, with_trains_priced

TRADED = ("dissatisfaction", "cash_cost", "total_cost", "road_teu", "stranded_teu", "preferred_share")
TRAIN_PRICE_SHARES = (0.3, 0.15, 0.08, 0.04, 0.02, 0.01, 0)


class Options(SettingsArguments, total=False):
    """Those of `compare`."""

    seeds: int
    executor: Executor | None
    progress: Tick | None
    stop: Event | None


def sweep(week: Week, setting: str, values: Sequence[Any], **options: Unpack[Options]) -> pd.DataFrame:
    """`compare` over the values of one scenario key, such as "train.min_load"."""
    names = {f"{setting} = {value}": value for value in values}
    table = _whole(week, {name: {setting: value} for name, value in names.items()}, options).table
    table = table[table["scenario"] != BASELINE].reset_index(drop=True)
    return table.assign(value=table["scenario"].map(names))


def trade_off(week: Week, **options: Unpack[Options]) -> pd.DataFrame:
    """Trains against dissatisfaction: plans made as if trains were cheaper, then costed at real prices.

    `is_baseline` is 1 for the plan at real prices. Each could borrow the others', so all strand equally little.
    """
    shares = [share for share in TRAIN_PRICE_SHARES if share or not week.service.sets]  # free, sets would roam
    found = _whole(week, {f"{share:.1%}": with_trains_priced(week, share) for share in shares}, options).results
    rows = [
        figures_of(replace(each, week=week, verdict=check(week, each.full_plan), lower_bound=None))
        | {"is_baseline": name == BASELINE}
        for name, each in found.items()
        if each.verdict
    ]
    columns = {name: FIGURES[name] for name in ("trains", *TRADED, "skipped_rows")}
    columns = with_railway_figures(columns) if week.is_railway else columns
    table = typed_table(rows, columns | {"is_baseline": "int64"})  # not bool, so that rows can be subtracted
    table = table.sort_values(["trains", "is_baseline", "dissatisfaction"], ascending=[True, False, True])
    return table.drop_duplicates("trains").reset_index(drop=True)


def _whole(week: Week, scenarios: Scenarios, options: Options) -> Comparison:
    """A bare table cannot say that it was cut short, so an interrupt stays one."""
    comparison = compare(week, scenarios, **options)
    if comparison.stopped and not options.get("stop"):
        raise KeyboardInterrupt
    return comparison
