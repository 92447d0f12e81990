import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest

import toolkit
from tests.support import SERVICE_TOML, sample
from toolkit import lessons, widgets
from toolkit.solving.request import Request, Tuning
from toolkit.solving.result import Progress


def drawn(control):
    return json.dumps(control.canvas.outputs)


def built(control):
    assert control.widget.children
    return control


def run(panel):
    panel.runner.run_button.click()
    panel.runner.wait()
    return panel.runner.status.value


@pytest.fixture(scope="module")
def recording():
    return lessons.record(sample("small"), stall_limit=300)


def test_the_player_steps_both_ways_and_jumps(recording):
    player = built(widgets.Player(recording))
    opening = drawn(player)
    player.forward.click()
    assert drawn(player) != opening
    assert all(part in player.caption.value for part in ("h1 =", "h2 =", "taken", "Z = 300"))
    player.back.click()
    player.back.click()
    assert drawn(player) == opening
    player.jumps["worsening move"].click()
    assert "▲ worse" in player.caption.value
    player.go_to(10**9)
    assert all(button.disabled for button in player.jumps.values())


@pytest.mark.parametrize(
    "make",
    [
        lambda recording: widgets.min_load_slider(recording.week),
        lambda recording: widgets.stall_limit_slider(recording.week, seeds=2),
        lambda recording: widgets.swap_slider(recording, 1),
        widgets.round_slider,
    ],
)
def test_each_slider_redraws_at_both_of_its_ends(recording, make):
    control, seen = built(make(recording)), set()
    for value in (control.slider.options[0], control.slider.options[-1]):
        control.slider.value = value
        assert "went wrong" not in control.sentence.value
        seen |= {control.sentence.value, drawn(control)}
    assert len(seen) == 4


@pytest.fixture
def panel(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    return built(widgets.TuningPanel(toolkit.sample("small")))


def test_runs_stay_overlaid_and_saved_settings_repeat_the_run(panel, tmp_path):
    assert "Finished" in run(panel)
    panel.fields["stall_limit"].value, panel.train["capacity"].value = 500, 75
    run(panel)
    assert len(panel.runs) == 2 and all(name in drawn(panel) for name in panel.runs)
    panel.file.value = "tuned.toml"
    panel.save_button.click()
    request = Request(toolkit.sample("small"), tuning=Tuning.read(tmp_path / "tuned.toml", {}))
    assert toolkit.solve(request.load(), **request.settings).plan == list(panel.runs.values())[-1].plan


def test_settings_can_be_saved_again_after_a_restart(panel, tmp_path):
    panel.save_button.click()
    restarted = built(widgets.TuningPanel())
    restarted.fields["seed"].value = 7
    restarted.save_button.click()
    assert Tuning.read(tmp_path / "settings.toml", {}).search.seed == 7


@pytest.mark.parametrize("text", ["mine", "", "[train]\ncapacity = 68\n", SERVICE_TOML])
def test_saving_never_replaces_someone_elses_file(panel, tmp_path, text):
    (tmp_path / "settings.toml").write_text(text)
    panel.save_button.click()
    assert "is not a settings file" in panel.runner.status.value
    assert (tmp_path / "settings.toml").read_text() == text


@pytest.mark.parametrize("is_reported", [True, False])
def test_a_run_never_shows_under_another_week(panel, monkeypatch, is_reported):
    def solve_while_she_changes_week(week, progress, stop, **settings):
        panel.week.value = "six"
        if is_reported:
            progress(Progress(1.0, 100.0, 0, None))
            assert stop.is_set()
        return toolkit.solve(week, **settings)

    monkeypatch.setattr("toolkit.widgets.panel.solve", solve_while_she_changes_week)
    assert "The run on small was dropped" in run(panel)
    assert (panel.runs, panel.canvas.outputs, panel.table.value) == ({}, (), "")


def test_a_stopped_report_writes_nothing(panel, tmp_path):
    panel.fields["engine"].value, panel.fields["seconds"].value = "hybrid", 600
    panel.week.value = "sample"
    panel.report_button.click()
    panel.runner.stop_button.click()
    panel.runner.wait()
    assert "No report was written" in panel.runner.status.value
    assert not list(tmp_path.glob("reports/week-*"))


def test_errors_appear_in_words(panel):
    panel.train["min_load"].value = 500
    assert "above capacity" in run(panel)
    assert not panel.runner.run_button.disabled


def upload(panel, name, data):
    details = {"type": "", "size": len(data), "last_modified": datetime.now()}
    panel.picker.upload.button.value = ({"name": name, "content": memoryview(data), **details},)
    return panel.picker.trouble.value + panel.picker.about.value


def test_uploads(panel):
    assert "A bookings file is needed too" in upload(panel, "s.toml", SERVICE_TOML.encode())
    assert "135 bookings" in upload(panel, "mine.csv", (toolkit.sample("medium") / "bookings.csv").read_bytes())
    assert panel.week.value == "mine.csv (uploaded)"
    service = (toolkit.sample("medium") / "service.toml").read_text().replace("capacity = 68", "capacity = 99")
    upload(panel, "Mine.TOML", service.encode())
    assert panel.train["capacity"].value == 99
    assert "mine.csv, row 2" in upload(panel, "mine.csv", b"booking,teu,preferred_from,preferred_to\nA,z,x,y")
    said = upload(panel, "mine.csv", b"booking,teu,preferred_from,preferred_to\nA,<b>,2027-01-04,2027-01-04")
    assert "mine.csv, row 2" in said and "<b>" not in said
    assert "upload a file that can be read" in run(panel)


def test_a_typed_path_and_its_bad_rows(panel):
    shutil.copytree(toolkit.sample("real-week"), Path("../mine"))
    picker = panel.picker
    picker.path.value = "mine/friday-with-mistakes.xlsx"
    picker.open_button.click()
    assert "tick the box above" in picker.about.value and "upload a file that can be read" in run(panel)
    assert picker.source.name == "friday-with-mistakes.xlsx"
    picker.skip.value = True
    assert "Left out: " in picker.about.value and panel.train["capacity"].value == 68


def test_the_scenario_panel_adds_a_scenario_with_each_run():
    panel = built(widgets.ScenarioPanel(sample("six")))
    assert "Move a slider first" in run(panel)
    panel.min_load.value = 30
    run(panel)
    panel.closure.first_day.index = 2
    run(panel)
    assert panel.comparison.table["total_cost"].tolist()[:2] == [466, 406]
    assert "minimum 30, Tue 5 Jan closed" in drawn(panel)


def test_the_scenario_panel_closes_a_night():
    panel = built(widgets.ScenarioPanel(sample("six")))
    closure = panel.closure
    closure.first_day.label, closure.first_hour.label, closure.last_hour.label = "Tue 5 Jan", "20:00", "04:00"
    assert "before it begins" in run(panel)
    closure.last_day.label = "Wed 6 Jan"
    run(panel)
    slots = panel.comparison.results["Tue 5 Jan 20:00 to Wed 6 Jan 04:00 closed"].week.slots
    assert [hour for hour, slot in enumerate(slots) if slot.closure] == list(range(44, 53))
