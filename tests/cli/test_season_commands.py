import pandas as pd
import pytest

import toolkit
from tests.studies.season.support import steady_history
from tests.support import AWKWARD
from toolkit.cli.console import Console

SCENARIOS = '[[scenario]]\nname = "<second>"\nsets = [{ name = "Set 2", at = "Depot", fee = 50 }]\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "past").mkdir()
    (tmp_path / "s.toml").write_text(SCENARIOS)
    return steady_history(tmp_path / "past", weeks=3, name=AWKWARD[0])


def test_the_chosen_paths_read_again_with_all_their_figures(railweek, folder, tmp_path):
    (folder / "offer.csv").write_text(
        "name,route,days,time,fee,extra_cost,capacity,min_load,max_tonnes,quota.reefer,run_minutes\n"
        "=801,export,Mon-Fri,05:30,40.5,-2.25,19,3,1050.125,0,175\n802,import,,10:00,40,,,,,,\n803,export,,13:30,40,,,,,,\n"
    )
    service = folder / "service.toml"
    service.write_text(f"{service.read_text()}\n[bookings]\ntonnes_per_teu = 10\n")
    for export in folder.glob("week-*"):
        export.write_text(export.read_text().replace("\n", ",\n").replace("deadline,", "deadline,reefer"))
    offered = toolkit.load_history(folder).service.paths
    code, text = railweek("timetable", *folder.glob("week-*"), "--service", service, "--out", tmp_path / "out")
    assert code == 0 and "Hold 2 of the 19 weekly paths" in text
    service.write_text(service.read_text().replace("offer.csv", "../out/paths.csv"))
    read = toolkit.load_week(folder / "week-0.csv", service)
    assert read.service.paths == tuple(path.model_copy(update={"days": ("mon",)}) for path in offered[:2])
    assert not read.reading.warnings and "\n=801" not in (tmp_path / "out/paths.csv").read_text()
    assert AWKWARD[0] not in (tmp_path / "out/timetable.html").read_text(encoding="utf-8")


def test_where_no_path_pays_none_is_held(railweek, tmp_path):
    assert railweek("timetable", steady_history(tmp_path, weeks=2, fee=9000), "--out", tmp_path / "out")[0] == 0
    assert (tmp_path / "out/paths.csv").read_text() == "name,route,days,time,fee\n"
    assert "No path is held." in (tmp_path / "out/timetable.html").read_text(encoding="utf-8")


def test_the_paths_on_offer_are_never_replaced(railweek, folder):
    code, text = railweek("timetable", folder, "--out", folder)
    assert code == 2 and "Choose another folder" in text and not (folder / "paths.csv").exists()


@pytest.mark.parametrize("command", ["timetable", "whatif"])
def test_a_missing_week_is_told_on_the_console_and_the_page(railweek, folder, tmp_path, command):
    (folder / "week-1.csv").unlink()
    scenarios = [tmp_path / "s.toml"] if command == "whatif" else []
    code, text = railweek(command, folder, *scenarios, "--out", tmp_path / "out", "--quiet")
    (page,) = (tmp_path / "out").glob("*.html")
    for said in (text, page.read_text(encoding="utf-8")):
        assert code == 0 and "No export holds the week of 11 January 2027" in said


def test_whatif_over_several_exports_opens_with_its_answer(railweek, folder, tmp_path):
    exports = sorted(folder.glob("week-*"))
    assert railweek("whatif", *exports, tmp_path / "s.toml", "--out", tmp_path / "out")[0] == 0
    row = pd.read_csv(tmp_path / "out/scenarios.csv").iloc[1]
    assert row[["difference_with_fees", "break_even_fee", "weeks_cheaper"]].tolist() == [50, 0, 0]
    opening = (
        (tmp_path / "out/comparison.html").read_text(encoding="utf-8").split("</h1>")[1].split("<table")[0]
    )
    assert "Against the baseline, “&lt;second&gt;” costs 50 more a week, counting fees" in opening
    assert "adds set “Set 2” (at Depot, fee 50)" in opening and "<second>" not in opening


@pytest.mark.parametrize(
    ("moment", "code", "files"), [("2 of", 3, 3), ("Choosing: ", 3, 5), ("Step 1", 130, 0)]
)
def test_ctrl_c_writes_what_there_is(railweek, folder, tmp_path, monkeypatch, moment, code, files):
    def progress(self, state):
        if moment in state and not pressed:
            pressed.append(state)
            raise KeyboardInterrupt

    pressed, is_whatif = [], moment == "2 of"
    monkeypatch.setattr(Console, "progress", progress)
    words = ["whatif", folder / "week-0.csv", tmp_path / "s.toml"] if is_whatif else ["timetable", folder]
    ended, text = railweek(*words, "--service", folder / "service.toml", "--out", tmp_path / "out")
    assert (ended, len(list(tmp_path.glob("out/*")))) == (code, files) and "Stopped" in text
