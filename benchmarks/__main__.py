"""Run with nothing else on the machine: python -m benchmarks NAME [FOLDER]. Each prints a Markdown table."""

import argparse
from pathlib import Path

from benchmarks import limits, public, quality, railways, speed, tuning
from benchmarks.weeks import weeks_in

ON_WEEKS = {
    "peers": quality.against_peers,
    "gaps": quality.proved_gaps,
    "thesis": speed.thesis_search,
    "prediction": speed.prediction,
    "default": speed.default_budget,
}
BY_ITSELF = {
    "scaling": speed.scaling,
    "start-up": speed.start_up,
    "study": speed.study,
    "loading": speed.loading,
    "limits": limits.under_a_cap,
    "tune": tuning.railway_parameters,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("name", choices=[*ON_WEEKS, *BY_ITSELF, "railways", "public"])
    parser.add_argument("folder", type=Path, nargs="?", help="of weeks (default: generated), or of instances")
    parser.add_argument("--seconds", type=float, default=5, help="for each public instance")
    arguments = parser.parse_args()
    if arguments.name in ON_WEEKS:
        rows = ON_WEEKS[arguments.name](weeks_in(arguments.folder))
    elif arguments.name in BY_ITSELF:
        rows = BY_ITSELF[arguments.name]()
    elif arguments.name == "railways":
        rows = railways.against_peers(arguments.folder)
    elif arguments.folder:
        rows = public.against_optima(arguments.folder, arguments.seconds)
    else:
        parser.error("public needs a folder of instances")
    for number, row in enumerate(rows):
        if not number:
            print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
