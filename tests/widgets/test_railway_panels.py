from tests.studies.support import RAILWAY, railway, write_railway
from tests.widgets.test_controls import built, drawn, run, upload
from toolkit import widgets

LONG = {"name": "<b>Long</b>", "at": "Depot", "capacity": 30, "max_tonnes": 450}


def test_closing_a_day_closes_its_last_path_and_only_on_the_chosen_route():
    paths = [*RAILWAY["paths"], {"route": "import", "time": "23:40"}]
    panel = built(widgets.ScenarioPanel(railway(paths=paths)))
    assert [label for label, _ in panel.closure.last_day.options] == ["Mon 4 Jan", "Tue 5 Jan"]
    panel.closure.first_day.label, panel.closure.route.label = "Tue 5 Jan", "import"
    assert "Finished" in run(panel)
    slots = panel.comparison.results["Tue 5 Jan closed on import"].week.slots
    assert [f"{slot.departure:%a %H:%M}" for slot in slots if slot.closure] == [
        "Tue 10:00",
        "Tue 22:15",
        "Tue 23:40",
    ]


def test_weight_sets_and_rules_can_be_tried():
    panel = built(widgets.ScenarioPanel(railway(sets=[*RAILWAY["sets"], LONG])))
    panel.railway.lists["Sets"].value = "without <b>Long</b>"
    run(panel)
    panel.railway.lists["Rules"].value = "no splitting"
    run(panel)
    panel.railway.tonnes.value = 400
    run(panel)
    assert panel.comparison.table["total_cost"].tolist() == [200, 355, 800, 200]
    shown = "".join(getattr(child, "value", "") for child in panel.widget.children)
    assert "These keep their own capacity: set &lt;b&gt;Long" in shown and "<b>Long" not in shown


def test_the_chart_says_why_a_scenario_has_no_bar():
    panel = built(widgets.ScenarioPanel(railway(road=None)))
    panel.railway.lists["Rules"].value = "no splitting"
    run(panel)
    assert "strands 20 TEU more" in drawn(panel) and "nothing to show" not in drawn(panel)


def test_the_tuning_panel_takes_a_railway_and_then_new_paths(tmp_path):
    files = {file.name: file.read_bytes() for file in write_railway(tmp_path, "Winter.csv").iterdir()}
    panel = built(widgets.TuningPanel())
    upload(panel, "bookings.csv", files["bookings.csv"])
    assert "Upload that file too" in upload(panel, "service.toml", files["service.toml"])
    assert "its paths from Winter.csv" in upload(panel, "Winter.csv", files["Winter.csv"])
    assert panel.fields["engine"].value == "hybrid" and "train sets" in panel.runner.status.value
    assert "total cost 355" in run(panel)
    upload(panel, "Winter.csv", b"route,time\nexport,05:30\n")  # no way back, so nothing runs
    assert "total cost 900" in run(panel)
    panel.fields["engine"].value = "cls"
    assert "train sets" in run(panel) and "went wrong" not in panel.runner.status.value
