"""The commands and their flags."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_args

from toolkit.engines.settings import ClsSettings, Settings
from toolkit.model.fields import FULL_DAY_NAMES
from toolkit.model.units import DAYS

EXIT_CODES = "Exit codes: 0 done, 2 input refused, 3 done but needs a person, 1 anything unexpected."
WEEK_HELP = "a week's folder, or a bookings file with --service"
NOTIFY_HELP = "send the report, or the failure, to the e-mail and chat addresses in this file"
SEARCH_FLAGS = [name for name in Settings.model_fields if name != "trace_limit"]


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    arguments, rest = parser.parse_known_args((sys.argv[1:] if argv is None else argv) or ["--help"])
    # Older versions of argparse lose an optional positional that follows a flag.
    if arguments.command == "check" and not arguments.plan and rest and not rest[0].startswith("-"):
        arguments.plan = Path(rest.pop(0))
    if arguments.command == "timetable" and not any(word.startswith("-") for word in rest):
        arguments.paths, rest = [*arguments.paths, *map(Path, rest)], []
    if rest:
        rest = ["(an address)" if "://" in word else word for word in rest]  # it may hold a password
        parser.error(f"unrecognized arguments: {' '.join(rest)}. See railweek {arguments.command} --help.")
    return arguments


def search_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    """The search settings that were given."""
    return {name: value for name in SEARCH_FLAGS if (value := getattr(arguments, name, None)) is not None}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railweek",
        description="Plan a week of container trains. To see it work, try: railweek report",
        epilog=EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=f"railweek {version('railweek')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=text, description=f"{text[0].upper()}{text[1:]}.", epilog=EXIT_CODES, allow_abbrev=False
        )

    report = command("report", "plan a week and write its report, workbook and plan into a new folder")
    report.add_argument(
        "path", metavar="WEEK", type=Path, nargs="?", help=f"{WEEK_HELP} (default: the synthetic sample)"
    )
    report.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("reports"),
        help="where the new folder goes (default: reports)",
    )

    solve = command("solve", "plan a week and write plan.csv and summary.json")
    check = command("check", "validate a week; given a plan, cost it and list the rules that it breaks")
    replan = command("replan", "plan again from a new export, changing a published plan as little as pays")
    whatif = command("whatif", "compare scenarios with one week as it is, or with many")
    edit = command("edit", "overrule a plan, in a draft that check, replan and report --plan take as a plan")
    for each in (solve, check, replan, edit):
        each.add_argument("path", metavar="WEEK", type=Path, help=WEEK_HELP)
    whatif.add_argument(
        "paths", metavar="WEEK", type=Path, nargs="+", help=f"{WEEK_HELP}; or several, or a folder of exports"
    )
    check.add_argument(
        "plan",
        metavar="PLAN",
        type=Path,
        nargs="?",
        help="a plan.xlsx, or a plan.csv with any trains.csv beside it",
    )
    check.add_argument("--json", action="store_true", help="print one JSON object")
    report.add_argument(
        "--plan",
        metavar="FILE",
        type=Path,
        help="publish this plan as it is: a plan.csv, a plan.xlsx or a draft",
    )
    report.add_argument("--accept", metavar="REASON", help="publish it even if it breaks rules, and record why")
    for each in (check, report, edit):
        each.add_argument(
            "--now", metavar="TIME", help="earlier trains have left, and later ones are announced"
        )
    for each in (check, report):
        each.add_argument(
            "--published",
            metavar="PLAN",
            type=Path,
            help="with --now, the plan that announced them, if another",
        )
    _add_edits(edit)
    replan.add_argument(
        "--published", metavar="PLAN", type=Path, required=True, help="the plan that customers were given"
    )
    replan.add_argument(
        "--now", metavar="TIME", required=True, help="earlier departures are frozen, as in '2027-01-05 09:00'"
    )
    for each in (replan, edit):
        each.add_argument(
            "--move-cost",
            metavar="PRICE",
            type=float,
            help="the price of moving a booking (default: a tenth of a train)",
        )
    whatif.add_argument("scenarios", metavar="SCENARIOS", type=Path, help="a TOML file of [[scenario]] tables")
    whatif.add_argument(
        "--seeds", metavar="N", type=int, default=1, help="runs of each scenario, of which the best counts"
    )
    timetable = command("timetable", "choose which paths to hold for a season, from past weeks' exports")
    _add_season(timetable)
    for each in (whatif, timetable):
        each.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler, not on this machine"
        )

    weekly = command("weekly", "find the week's export in an inbox, report on it, and update the index")
    schedule = command("schedule", "print what makes the operating system run 'weekly' every week")
    for each in (weekly, schedule):
        each.add_argument("path", metavar="INBOX", type=Path, help="the folder in which exports arrive")
        each.add_argument("--notify", metavar="FILE", type=_address_file, help=NOTIFY_HELP)
        each.add_argument(
            "--carry-over",
            action="store_true",
            help="begin where the last published week ended: its stranded boxes, its sets and its last trains",
        )
    weekly.add_argument(
        "--due",
        type=_day,
        choices=DAYS,
        help="the day on which it is scheduled: a late run plans the week that it would have planned then",
    )
    weekly.add_argument("--all", action="store_true", help="report on every week that the inbox holds")
    _add_timing(schedule)
    command("notify", "send a test message to the addresses that 'weekly --notify' would use").add_argument(
        "addresses", metavar="FILE", type=_address_file, help="a file with an Apprise address on each line"
    )

    for each in (solve, replan, whatif, weekly, schedule):
        each.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write into")
    for each in (report, solve, check, replan, whatif, edit, weekly, schedule):
        _add_reading(each, from_inbox=each in (weekly, schedule))
    for each in (report, solve, replan, whatif, edit, weekly, schedule):
        _add_search(each)
    whatif.description = f"{whatif.description} --seconds and --effort apply to each scenario and seed."

    command("init", "make a workspace: the notebooks, sample weeks and templates").add_argument(
        "folder", metavar="DIR", type=Path, help="files that are already there are left as they are"
    )
    lab = command("lab", "open JupyterLab on a workspace")
    lab.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="made by init (default: here)"
    )
    lab.add_argument("jupyter", metavar="-- OPTION", nargs="*", help="passed on to JupyterLab")
    run = command("run", "run a notebook with parameters, and save it with an offline page")
    run.add_argument(
        "notebook", metavar="NOTEBOOK", help="a file, or a bundled notebook's name such as search-trace"
    )
    run.add_argument(
        "-p",
        dest="parameters",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="set a parameter; repeat for more",
    )
    run.add_argument(
        "--out", metavar="DIR", type=Path, default=Path("reports/notebooks"), help="default: reports/notebooks"
    )
    course = command("course", "run all the teaching notebooks and export them as offline pages")
    course.add_argument(
        "--out", metavar="DIR", type=Path, default=Path("reports/course"), help="default: reports/course"
    )
    return parser


def _day(text: str) -> str:
    return text.lower()[:3] if text.lower() in FULL_DAY_NAMES else text.lower()


def _address_file(text: str) -> Path:
    if "://" in text:  # the message must not repeat it
        raise argparse.ArgumentTypeError("an address holds a password, so put it in a file and name that file")
    return Path(text)


def _add_season(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    exports = "one for each past week, or their folder (default: a synthetic history)"
    add("paths", metavar="EXPORT", type=Path, nargs="*", help=exports)
    add("--service", metavar="FILE", type=Path, help="with the paths on offer (default: the one beside them)")
    add("--out", metavar="DIR", type=Path, default=Path("reports/season"), help="default: reports/season")
    add("--test", metavar="EXPORT", type=Path, nargs="+", help="other weeks, on which to report the choice")
    add("--skip-bad-rows", action="store_true", help="go on without unreadable bookings, and say so")
    add("--quiet", action="store_true", help="print only what needs a person")
    add("--seconds", metavar="N", type=float, help="for the whole study; without it, the choice is repeatable")
    add("--effort", metavar="N", type=float, help="without --seconds, multiplies the budget of work")
    add("--seed", metavar="N", type=int, help=Settings.model_fields["seed"].description)
    add("--threads", metavar="N", type=int, help=Settings.model_fields["threads"].description)


def _add_timing(parser: argparse.ArgumentParser) -> None:
    usual = "windows" if os.name == "nt" else "cron"
    parser.add_argument("--day", type=_day, choices=DAYS, default="fri", help="default: fri")
    parser.add_argument("--at", metavar="HH:MM", default="06:00", help="default: 06:00")
    parser.add_argument(
        "--system", choices=("cron", "systemd", "windows"), default=usual, help=f"default: {usual}"
    )


def _add_reading(parser: argparse.ArgumentParser, from_inbox: bool) -> None:
    group = parser.add_argument_group("reading the week")
    default = "the coming week" if from_inbox else "the service's start; 'auto' goes by the bookings"
    group.add_argument("--service", metavar="FILE", type=Path, required=from_inbox, help="the service.toml")
    group.add_argument("--week", metavar="DATE", help=f"the first day, as in 2027-01-04 (default: {default})")
    group.add_argument(
        "--skip-bad-rows", action="store_true", help="go on without unreadable bookings, and say so"
    )
    group.add_argument(
        "--settings", metavar="FILE", type=Path, help="settings saved from the tuning panel; flags win"
    )
    if not from_inbox:
        group.add_argument(
            "--delay",
            metavar=("COLUMN", "VALUE", "HOURS"),
            nargs=3,
            action="append",
            default=[],
            help="move every booking with this value in this column by so many hours; repeat for more",
        )


def _add_edits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("draft", metavar="DRAFT", type=Path, help="a .json file, which is made or changed")
    parser.add_argument(
        "--from", dest="start", metavar="PLAN", type=Path, help="begin the draft from this plan"
    )
    parser.add_argument("--dry-run", action="store_true", help="say what would change, and save nothing")
    group = parser.add_argument_group("one edit")
    add = group.add_mutually_exclusive_group().add_argument
    add("--move", metavar=("BOOKING", "TO"), nargs=2, help="to a departure, 'road' or 'off', and pin it there")
    add("--places", metavar="BOOKING", help="list where it fits, and what that would cost")
    add("--pin", metavar="BOOKING", nargs="+", help="keep these where they are")
    add("--unpin", metavar="BOOKING", nargs="+")
    add("--add-train", metavar="TIME")
    add("--cancel-train", metavar="TIME", help="its cargo goes off rail")
    add("--retime-train", metavar=("TIME", "TO"), nargs=2, help="its cargo goes with it")
    add("--assign-set", metavar=("TIME", "SET"), nargs=2)
    add("--reoptimise", action="store_true", help="keep the pins, mend the rest, and move little")
    add("--undo", action="store_true", help="take back the last edit; a second time, redo it")
    group.add_argument("--boxes", metavar="N", type=int, help="for --move and --places: only so many boxes")
    group.add_argument("--containers", metavar="NUMBER", nargs="+", help="or only these")
    group.add_argument(
        "--source", metavar="TIME", default="all", help="or only the piece that is there, or 'off'"
    )
    group.add_argument(
        "--route", metavar="NAME", default="", help="of the train, where its time leaves a doubt"
    )
    group.add_argument("--set", metavar="NAME", help="for --add-train (default: the one that fits best)")


def _add_search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quiet", action="store_true", help="print only what needs a person")
    general, thesis = parser.add_argument_group("the search"), parser.add_argument_group("for --engine cls")
    for name in SEARCH_FLAGS:
        field = Settings.model_fields[name]
        kinds = get_args(field.annotation) or (field.annotation,)
        options: dict[str, Any] = {"type": kinds[0], "metavar": "N"}
        if kinds == (bool,):
            options = {"action": argparse.BooleanOptionalAction}
        elif isinstance(kinds[0], str):
            options = {"choices": kinds}
        text = field.description if field.default is None else f"{field.description} (default: {field.default})"
        (thesis if name in ClsSettings.model_fields else general).add_argument(
            f"--{name.replace('_', '-')}", help=text, **options
        )
