import json
from datetime import datetime

import pytest

import toolkit
from tests.support import sample
from toolkit import lessons, widgets
from toolkit.solving.request import Request, Tuning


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
def panel():
    return built(widgets.TuningPanel(toolkit.sample("small")))


def test_runs_stay_overlaid_and_saved_settings_repeat_the_run(panel, tmp_path):
    assert "Finished" in run(panel)
    panel.fields["stall_limit"].value, panel.train["capacity"].value = 500, 75
    run(panel)
    assert len(panel.runs) == 2 and all(name in drawn(panel) for name in panel.runs)
    panel.file.value = str(tmp_path / "tuned.toml")
    panel.save_button.click()
    request = Request(toolkit.sample("small"), tuning=Tuning.read(tmp_path / "tuned.toml", {}))
    assert toolkit.solve(request.load(), **request.settings).plan == list(panel.runs.values())[-1].plan


def test_saving_never_replaces_someone_elses_file(panel, tmp_path):
    (tmp_path / "service.toml").write_text("mine")
    panel.file.value = str(tmp_path / "service.toml")
    panel.save_button.click()
    assert "already exists" in panel.runner.status.value
    assert (tmp_path / "service.toml").read_text() == "mine"


def test_errors_appear_in_words(panel):
    panel.train["min_load"].value = 500
    assert "above capacity" in run(panel)
    assert not panel.runner.run_button.disabled


def test_uploads(panel):
    def upload(data):
        details = {"type": "text/csv", "size": len(data), "last_modified": datetime.now()}
        panel.upload.value = ({"name": "mine.csv", "content": memoryview(data), **details},)
        return panel.runner.status.value

    assert "135 bookings" in upload((toolkit.sample("medium") / "bookings.csv").read_bytes())
    assert "mine.csv, row 2" in upload(b"booking,teu,preferred_from,preferred_to\nA,<b>,x,y")
    assert "upload a file that can be read" in run(panel)


def test_the_scenario_panel_adds_a_scenario_with_each_run():
    panel = built(widgets.ScenarioPanel(sample("six")))
    assert "Move a slider first" in run(panel)
    panel.min_load.value = 30
    run(panel)
    panel.closed_day.index = 2
    run(panel)
    assert panel.comparison.table["total_cost"].tolist()[:2] == [466, 406]
    assert "minimum 30, Tue 5 Jan closed" in drawn(panel)
