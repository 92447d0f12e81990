import os
import signal

import pytest

import toolkit
from tests.support import AWKWARD, SERVICE_TOML, at, write_week
from toolkit.cli import main

SHORTER_IN_CI = {
    "05-tuning": "seeds = 4",
    "06-experiments": "seeds = 5",
    "09-what-if": "effort = 0.02",
    "11-prediction": "seeds = 6",
    "13-a-real-railway": "effort = 0.03",
    "14-season": "effort, latest_weeks = 0.05, 2",
}


def pytest_configure():
    """A background job ignores Ctrl-C, and so would every process that the tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """CI has a time limit, so there the longest notebooks run every cell with less searching."""
    for item in items if os.environ.get("CI") else ():
        if item.path.stem in SHORTER_IN_CI and "parameters" in item.cell.metadata.get("tags", ()):
            item.cell.source += f"\n{SHORTER_IN_CI[item.path.stem]}"


@pytest.fixture
def railweek(capsys):
    """Runs the command in this process, and returns its exit code and all that it printed."""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return code, "".join(capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def awkward_report(tmp_path_factory):
    """A week with stranded cargo, a bad row, a fixed timetable, and names that look like code."""
    rows = [
        f'"{name}","{name}",{teu},{at(hour)},{at(hour)},{at(9)},{at(9)},MSKU{teu}{hour}'
        for name, teu, hour in zip(AWKWARD, (30, 30, 99, 50), (1, 2, 3, 4), strict=True)
    ]
    header = "booking,customer,teu,preferred_from,preferred_to,alt1_from,alt1_to,Box"
    service = f'name = "{AWKWARD[0]}"\ncurrency = "</script>"\n{SERVICE_TOML}[[timetable]]\ntimes = ["04:00"]\n'
    folder = write_week(
        tmp_path_factory.mktemp("é {x}"), "\n".join([header, *rows, "bad,,5,soon,later"]), service
    )
    return toolkit.write_report(folder, folder / "reports", skip_bad_rows=True)
