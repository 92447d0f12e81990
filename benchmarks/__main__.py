"""Run with nothing else on the machine: python -m benchmarks NAME [FOLDER ...]. Each prints Markdown tables."""

import argparse
from pathlib import Path

from benchmarks import (
    board,
    contest,
    corridor_tuning,
    facilities,
    first_plan,
    first_report,
    limits,
    public,
    quality,
    quality_chart,
    season,
    speed,
    tuning,
)
from benchmarks.weeks import Rows, generated_railways, weeks_in

ON_WEEKS = {
    "thesis": speed.thesis_search,
    "prediction": speed.prediction,
    "default": speed.default_budget,
}
BY_ITSELF = {
    "scaling": speed.scaling,
    "start-up": speed.start_up,
    "first-report": first_report.first_reports,
    "study": speed.study,
    "loading": speed.loading,
    "limits": limits.under_a_cap,
    "tune": tuning.railway_parameters,
    "tune-corridor": corridor_tuning.corridor_parameters,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = ["peers", "first-plan", "board", "timetable", *ON_WEEKS, *BY_ITSELF, "facilities", "public"]
    parser.add_argument("name", choices=names)
    parser.add_argument("folders", type=Path, nargs="*", help="of weeks (default: generated), or of instances")
    parser.add_argument("--seconds", type=float, help="for each facility location (5) or choice of paths (120)")
    _add_flags_of_peers(parser)
    arguments = parser.parse_args()
    if arguments.name in ON_WEEKS:
        rows = ON_WEEKS[arguments.name](weeks_in(arguments.folders))
    elif arguments.name in BY_ITSELF:
        rows = BY_ITSELF[arguments.name]()
    elif arguments.name == "peers":
        rows = _against_peers(arguments)
    elif arguments.name == "first-plan":
        rows = first_plan.first_plans(arguments.folders)
    elif arguments.name == "board":
        rows = board.redraws(arguments.folders)
    elif arguments.name == "timetable":
        rows = season.choices(arguments.folders, arguments.seconds or 120)
    elif arguments.name == "facilities":
        rows = facilities.on_two_seeds(arguments.seconds or 5)
    elif len(arguments.folders) == 1:
        rows = public.against_optima(arguments.folders[0], arguments.seconds or 5)
    else:
        parser.error("public needs a folder of instances")
    _print_tables(rows)


def _add_flags_of_peers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("peers").add_argument
    add("--results", type=Path, default="reports/peers.csv", help="each run is kept here, and not made twice")
    add("--only", nargs="*", choices=contest.PARTS, default=contest.PARTS, help="the runs to make, if any")
    add("--again", action="store_true", help="make those runs even if the results have them")
    add("--scale", type=float, default=1, help="multiplies every time limit, for a trial")
    add("--chart", type=Path, help="an SVG file for quality against time")


def _against_peers(arguments: argparse.Namespace) -> Rows:
    weeks = weeks_in(arguments.folders) | ({} if arguments.folders else generated_railways())
    results = contest.contest(weeks, arguments.results, arguments.only, arguments.scale, arguments.again)
    if results.empty:
        raise SystemExit(f"{arguments.results} has no runs of these weeks.")
    yield from quality.tables(weeks, results)
    if arguments.chart:
        quality_chart.save_svg(quality_chart.quality_against_time(results), arguments.chart)


def _print_tables(rows: Rows) -> None:
    """A row with other headings begins another table."""
    headings = None
    for row in rows:
        if list(row) != headings:
            headings = list(row)
            print(f"\n| {' | '.join(headings)} |\n{'|---' * len(row)}|")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
