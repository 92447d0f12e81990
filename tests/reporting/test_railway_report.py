"""What the page and the workbook say of a railway."""

import io
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import toolkit
from tests.reporting.railway import (
    AFTERNOON,
    BACK,
    BOOKINGS,
    FIRST_SET,
    OUT,
    PLAN,
    SECOND_SET,
    SERVICE,
    planned,
    railway,
)
from tests.support import at, booking, week_of
from toolkit.model.plan import Plan
from toolkit.model.slots import SlotOverride
from toolkit.reporting import briefing
from toolkit.reporting.breakdowns import by_route, by_set, loads_in_words, split_bookings
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.manifests import manifests
from toolkit.reporting.sections import Report
from toolkit.reporting.tiles import tiles
from toolkit.reporting.whatif import write_comparison
from toolkit.reporting.workbook import workbook_bytes
from toolkit.studies.comparison import Comparison
from toolkit.studies.scenarios import BASELINE, TIMETABLE

SECTIONS = "headline trains off_rail customers_moved timetable search record bookings"


def test_figures_by_route_add_up_to_the_plans():
    result = planned()
    table = by_route(result).set_index("route")
    counts = table[["trains", "empty_trains", "rail_teu", "road_teu", "cash_cost", "split_cost"]]
    assert counts.to_numpy().tolist() == [[2, 0, 11, 1, 290, 10], [2, 1, 5, 0, 200, 0], [4, 1, 16, 1, 490, 10]]
    assert table.loc[OUT, "weight_factor"] == pytest.approx(110.75 / 140)
    for name in ("load_factor", "cash_cost", "dissatisfaction"):
        assert table.loc["All routes", name] == pytest.approx(result.summary[name])


def test_sets_splits_and_limits_in_short():
    result = planned()
    assert by_set(result).loc[0, ["ends_at", "trains", "empty_trains", "teu"]].tolist() == ["Depot", 2, 1, 5]
    where = "2 TEU on Mon 4 Jan 05:42 (train 801); 6 TEU on Mon 4 Jan 16:07 (train 803); 1 TEU by road"
    assert split_bookings(result).to_numpy().tolist() == [["rice", "Mill", 9, 10, where]]
    tight = planned(railway().with_service({"train.max_tonnes": 60}))
    assert loads_in_words(tight).endswith("0 in TEU, 1 in tonnes, 0 in reefer boxes.")


def test_splitting_and_fees_stand_apart_from_cash():
    shown = {tile.label: tile.value for tile in tiles(planned(), None)}
    assert [shown[name] for name in ("Cash cost", "Splitting", "Fees", "Empty runs")] == [
        "490",
        "10",
        "70",
        "1",
    ]
    assert shown["Mean wait"] == "4.6"  # 10 TEU for 0.7 h, and 6 for 11.1 h


def test_a_booking_is_counted_once_and_a_wait_needs_no_call():
    report = Briefing(planned())
    assert report.attention == [
        "Trucks are needed for 1 booking, 1 TEU (rice).",
        "Split, so that their boxes do not all travel together: 1 booking, 9 TEU (rice). Tell the customers.",
    ]
    assert report.calls[["teu", "why"]].to_numpy().tolist() == [
        [1, "goes by road"],
        [2, "is split"],
        [6, "is split"],
    ]


def test_a_committed_train_is_light_by_its_own_routes_minimum():
    out, back = SERVICE["routes"]
    committed = dict.fromkeys(PLAN.sets, SlotOverride(status="committed"))
    week = replace(railway(routes=[out | {"min_load": 6}, back]), overrides=committed)
    assert Briefing(planned(week)).attention[-1].endswith(f"usual minimum load: Mon 4 Jan 05:42 ({OUT}).")


def test_each_train_has_a_manifest_though_two_leave_at_once():
    back, out, later, empty, road = manifests(planned())
    assert len({each.anchor for each in (back, out, later, empty, road)}) == 5
    assert (out.title, out.load) == (
        f"Train 801 · Mon 4 Jan 05:42 · {OUT}",
        "5 of 6 TEU · 50.75 of 70 tonnes · 1 of 2 reefer boxes",
    )
    assert out.journey == f"Depot to Port & Quay, arriving Mon 4 Jan 08:51, worked by {FIRST_SET}"
    assert [[line.cells[name] for name in ("container", "boxes", "tonnes", "marks")] for line in out.lines] == [
        ["RWKU0000010", 1, 21.5, "reefer"],
        ["0042", 1, 9.25, ""],
        ["", 2, 20, ""],
    ]
    assert (out.lines[0].details, out.lines[2].remarks) == ([("Seal", "S-77")], ["split: 2 of 9 TEU here"])
    assert (back.totals, empty.lines, road.totals["teu"]) == ({"boxes": 3, "teu": 5, "tonnes": 34}, [], 1)


def test_the_workbook_has_native_charts_and_no_users_text_in_a_formula():
    data = workbook_bytes(Briefing(planned()))
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert {"Manifests", "Routes", "Sets", "Loads", "Split bookings"} < set(book.sheetnames)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [row[5:8] for row in book["Manifests"].values if row[0] == "Total"][1] == (4, 5, 50.75)
    assert len(book["Manifests"].row_breaks) == 4
    archive = zipfile.ZipFile(io.BytesIO(data))
    first, second, loads = (archive.read(f"xl/charts/chart{number}.xml").decode() for number in (1, 2, 3))
    assert "scatterChart" in second and "barChart" in loads
    assert ['prstDash val="dash"' in chart for chart in (first, second)] == [True, False]


def test_a_workbook_edited_in_both_sheets_is_a_plan(tmp_path):
    result = planned()
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(Briefing(result))))

    def checked_after_a_days_delay_in(sheet):
        for cell in (cell for row in book[sheet] for cell in row if cell.value == AFTERNOON):
            cell.value = AFTERNOON.replace(day=5)
        book.save(tmp_path / "plan.xlsx")
        return toolkit.check_plan(result.week, tmp_path / "plan.xlsx")

    assert checked_after_a_days_delay_in("Summary") == result.verdict
    assert "has no set" in checked_after_a_days_delay_in("Bookings by train").faults[0]
    verdict = checked_after_a_days_delay_in("Trains")
    assert (verdict.faults, verdict.total_cost) == ((), pytest.approx(result.total_cost + 6 * 24))


def without_a_train(bookings=BOOKINGS, **service):
    return planned(railway(bookings, **service), Plan.of({each.id: None for each in bookings}))


def of_one_rule(**service):
    mine = booking("A", 50, 1, extra={"route": "mine", "piece": "x", "tonnes": "heavy", "container": "y"})
    return planned(week_of(mine, **service), Plan.of({"A": at(1)}))


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (planned, f"worked by {SECOND_SET}"),
        (lambda: planned(railway(sets=[]), replace(PLAN, sets={})), f"{BACK} (Port & Quay to Depot)"),
        (without_a_train, "No train runs."),
        (lambda: without_a_train(road=None, paths=[], paths_file="none.csv"), "Stranded 3 bookings"),
        (lambda: without_a_train(bookings=()), "No train runs."),
        (lambda: replace(planned(), full_plan=Plan(), verdict=None), "Not planned 3 bookings"),
        (lambda: of_one_rule(paths=[{"time": "01:00"}]), "tonnes: heavy"),
        (lambda: of_one_rule(cargo={"default": {"early": 0, "late": [[1, 1]]}}), "50 of 68 TEU"),
    ],
)
def test_any_railway_gets_every_section_and_a_workbook(make, says, shown):
    report = Report(make())
    assert says in " ".join(shown(getattr(report, f"show_{name}")) for name in SECTIONS.split())
    assert "Trains" in openpyxl.load_workbook(io.BytesIO(workbook_bytes(report))).sheetnames


@pytest.mark.parametrize("make", [planned, lambda: without_a_train(bookings=())])
def test_reasons_reach_the_notebook_without_being_worked_out_again(make, tmp_path, monkeypatch):
    first = Briefing(make())
    for name, data in first.reasons_file().items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.delattr(briefing, "explain")
    assert Briefing(first.result, folder=tmp_path).reasons.equals(first.reasons)


@pytest.mark.parametrize(
    ("week", "says"),
    [
        ({"bookings": ()}, "Nothing to plan: the week has no bookings."),
        ({}, "No train runs: every booking goes by road."),
        ({"road": None}, "Incomplete: every booking is stranded. No train runs."),
    ],
)
def test_the_headline_says_when_nothing_goes_by_rail(week, says, shown):
    result = without_a_train(**week)
    text = shown(Report(replace(result, lower_bound=result.total_cost)).show_headline)
    assert says in text and "Optimal" not in text and "Every booking rides" not in text


def test_a_comparison_counts_bookings_and_boxes_apart(tmp_path):
    study = Comparison({BASELINE: planned(), "lorries": without_a_train()}, {})
    page = write_comparison(study, railway(), tmp_path).read_text(encoding="utf-8")
    assert "lorries: 3 bookings, 13 boxes" in page  # one of the 14 went by road already


@pytest.mark.parametrize("bound", [None, 0.0])
def test_without_a_bound_nothing_is_proved_or_called_noise(bound, shown):
    ours, fixed = (replace(each, lower_bound=bound) for each in (planned(), without_a_train()))
    report = Report(ours, Comparison({BASELINE: ours, TIMETABLE: fixed}, {}))
    text = shown(report.show_timetable) + shown(report.show_search)
    assert "more (not proved, for lack of a bound)" in text and "No bound was proved" in text
    assert "noise" not in text and "proved lower bound" not in text


def test_closures_and_trains_are_in_order_of_time(shown):
    works = {"name": "works", "first": "2027-01-04 05:00", "last": "2027-01-04 06:00"}
    plan = Plan.of({"fruit": AFTERNOON, "rice": None, "parts": None})
    text = shown(Report(planned(railway(closures=[works], sets=[]), plan)).show_trains)
    assert "05:42 closed (works) 16:07 803" in text
