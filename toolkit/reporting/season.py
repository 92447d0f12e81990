"""A choice of paths, as files and as the parts of a page."""

from pathlib import Path

import pandas as pd
from markupsafe import Markup

from toolkit import charts
from toolkit.charts.theme import Chart
from toolkit.display.prose import filled_columns, lead, say, table, whole_table
from toolkit.io.files import require_writable, write_files
from toolkit.io.inputs.services import portable
from toolkit.io.outputs.paths import PATHS_FILE, paths_csv
from toolkit.io.outputs.tables import table_csv
from toolkit.model.findings import expect, refusal
from toolkit.model.history import History
from toolkit.model.units import count
from toolkit.reporting.headline import Caveats
from toolkit.reporting.pages import block, heading, page
from toolkit.studies.season.choice import TODAY, Contenders, PathChoice

PAGE = "timetable.html"
SHOWN = ["holding", "paths_held", "fees", "cost_with_fees", "road_teu", "stranded_teu"]
AGAINST = ["holding", "difference", "difference_from", "difference_to", "best_week", "worst_week", "finding"]
HOW_TO_READ = (
    "Fees are those of the paths and of any sets. "
    "A path counts once for each day on which it is held. Under every holding, each week runs whichever held "
    "paths suit it, so a light train is cancelled. Pins are released. A difference is a holding's cost, with "
    "fees, less the choice's. With the best possible plans, it would lie in its proved range. The "
    "choice itself is the best that was found, and is not proved the best there is."
)
ABOUT_EARNINGS = (
    "A path saves what a usual week would cost more without it, while all the others stay held. It earns that "
    "less its fee. These are estimates, made as if trains and bookings could be divided. They do not add up: "
    "two paths may stand in for one another, or depend on one another to bring a set back."
)


def save_paths(choice: PathChoice, folder: str | Path) -> Path:
    """Write `paths.csv`, an offline page and its tables into the folder, and return the page."""
    expect(choice, PathChoice, "save_paths takes what choose_paths returns")
    require_room_for_paths(choice.history, out := Path(folder))
    parts = {"chosen on": choice.chosen} | ({"test": choice.tested} if choice.tested else {})
    title = f"Which paths to buy? {choice.history.service.name}"
    files = {
        PATHS_FILE: paths_csv(choice.paths, bool(choice.history.service.routes)),
        "earnings.csv": table_csv(choice.earnings),
        "holdings.csv": table_csv(_stacked({name: part.table for name, part in parts.items()})),
        "holdings-by-week.csv": table_csv(_stacked({name: part.weeks for name, part in parts.items()})),
        PAGE: page(title, heading(title, 1), *_blocks(choice)),
    }
    write_files(out, files)
    return out / PAGE


def require_room_for_paths(history: History, out: Path) -> None:
    """The choice must not take the place of the offer, nor be read next time as an export."""
    require_writable(out)
    for week in history:
        homes = [Path(week.reading.file).parent] if week.reading.file else []
        if (origin := week.reading.origin) and (service := getattr(origin.source, "service_path", None)):
            homes.append((service.parent / portable(week.service.paths_file or "none")).parent)
        if out.resolve() in (home.resolve() for home in homes):
            message = "It holds the exports or the paths on offer, which the results would replace or join."
            raise refusal(out, message, "Choose another folder.")


def comparison_tables(contenders: Contenders) -> list[Markup]:
    figures = contenders.table
    return [table(figures[SHOWN]), table(filled_columns(figures[AGAINST][1:]))]


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["weeks", None]).reset_index("weeks")


def _blocks(choice: PathChoice) -> list[Markup | Chart]:
    service, earnings = choice.history.service, choice.earnings
    currency, blocks = service.currency, list[Markup | Chart]()
    blocks += [
        lead(choice.answer),
        block("caveats.html", caveats=Caveats.of_history(choice.history, choice.doubts)),
    ]
    blocks += [say(choice.evidence), say(f"The paths are in {PATHS_FILE}. {_how_to_use(choice)}")]
    if choice.tested:
        which = "The trial choice" if choice.is_tested_by_a_trial else "The test"
        blocks += [heading(f"{which}, in {choice.tested.run_on.span}"), *comparison_tables(choice.tested)]
    blocks += [
        heading(f"In {choice.chosen.run_on.span}"),
        say("These flatter the choice, which was made on them."),
    ]
    blocks += comparison_tables(choice.chosen)
    if not service.timetable:
        blocks.append(say(f"The service has no [[timetable]], so {TODAY} is not compared."))
    elif TODAY in choice.chosen.results:
        blocks += _on_todays_paths(choice)
    blocks += [say(f"Money is in {currency}, for a week. {HOW_TO_READ}" if currency else HOW_TO_READ)]
    blocks += [charts.cost_by_paths_held(choice.curve, currency), heading("What each held path earns")]
    if earnings.empty:
        return [*blocks, say("No path is held.")]
    least_first = earnings.sort_values("earns", kind="stable")
    listed = whole_table(filled_columns(least_first), 12)
    return [
        *blocks,
        charts.paths_held(earnings, currency),
        say(f"{ABOUT_EARNINGS} The least come first."),
        listed,
    ]


def _on_todays_paths(choice: PathChoice) -> list[Markup]:
    listed = int(choice.offers.timetabled.sum())
    if choice.table.set_index("holding")["paths_held"][TODAY] == listed:
        return []
    others = "those that its sets need to get back, and any with no fee or with a committed train"
    return [say(f"Today's timetable lists {count(listed, 'path')}. It also holds {others}.")]


def _how_to_use(choice: PathChoice) -> str:
    service, origin = choice.history.service, choice.history[0].reading.origin
    lists_its_own = len(service.paths) > (len(origin.filed_paths) if origin else 0)
    also = ", and take out the service's own [[paths]]" if lists_its_own else ""
    return f"To plan with them, name that file as the service's paths_file{also}."
