"""The course on weeks of format 2."""

import pytest

import toolkit
from tests.lessons.running import run_lesson
from tests.studies.support import railway, write_railway
from tests.support import SERVICE_TOML, write_week
from toolkit import lessons, widgets

ON_THE_THESIS = ["00", "01", "02", "03", "04", "06", "07", "10", "11", "12"]
ONE_ROUTE = """
[[routes]]
name = "export"
origin = "Depot"
destination = "Port"
run_minutes = 180
load_minutes = 30
min_load = 50
cost = 700
""" + "".join(f'[[paths]]\ntime = "{time}"\n' for time in ("05:42", "06:05", "17:20"))
READY = """booking,teu,ready,arrive_by
A,30,2027-01-04 05:30,2027-01-04 21:00
B,25,2027-01-04 02:00,2027-01-04 09:05
C,45,2027-01-05 05:00,2027-01-05 09:10
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return str(write_railway(tmp_path_factory.mktemp("railway")))


@pytest.mark.parametrize("number", ON_THE_THESIS)
def test_a_lesson_on_the_thesis_names_the_rules_that_stop_it(number, folder):
    with pytest.raises(toolkit.InputError, match=r"weight limits \(max_tonnes\).*13-a-real-railway"):
        run_lesson(number, week_folder=folder)


@pytest.mark.parametrize(
    "call",
    [
        lessons.slot_fates,
        lessons.model_size,
        lessons.every_plan,
        lessons.record,
        lessons.PlainWeek,
        widgets.min_load_slider,
        widgets.stall_limit_slider,
        widgets.PriceBoard,
        lambda week: toolkit.experiment(week, {"usual": {}, "thesis": {"engine": "cls"}}),
    ],
)
def test_so_does_what_the_lessons_call(call):
    with pytest.raises(toolkit.InputError, match=r"train sets \(sets\)"):
        call(railway())


def test_other_engines_can_be_experimented_on():
    assert toolkit.experiment(railway(), seeds=2).runs["total_cost"].tolist() == [355, 355]


def test_one_route_with_paths_and_cut_offs_is_within_the_thesis(tmp_path):
    """Only Monday's 06:05 has both A, once loaded, and B, still in time. C is under the route's minimum."""
    folder = str(write_week(tmp_path, READY, SERVICE_TOML + ONE_ROUTE))
    preprocessing = run_lesson("01", week_folder=folder)
    assert preprocessing.numbers("removes # of the # slots") == [20, 21]
    assert "with no slot: C (45 TEU)" in preprocessing.text
    assert preprocessing.numbers("That number first rises at # TEU") == [46]
    rounds = run_lesson("04", week_folder=folder).names["rounds"]
    assert rounds[["s1", "s3"]].to_numpy().tolist() == [[1, 0]]  # the route's cost is no slot's own


def test_a_week_with_no_path_has_nothing_to_teach(tmp_path):
    write_week(tmp_path, READY, f'paths_file = "paths.csv"\n{SERVICE_TOML}')
    (tmp_path / "paths.csv").write_text("time\n")
    with pytest.raises(toolkit.InputError, match="holds no path"):
        run_lesson("01", week_folder=str(tmp_path))


def test_a_real_railway_ends_with_her_own_week(folder):
    lesson = run_lesson("13", week_folder=folder)
    assert lesson.numbers("the one that keeps every rule #") == [355]
    assert lesson.numbers("Fees for paths and sets, # a week") == [70]
    assert lesson.text.count("no such rule") == 1  # it has no quota
    assert [chart["title"]["text"] for chart in lesson.charts] == ["What each rule costs", "Each set's week"]


def test_a_real_railway_has_nothing_to_add_to_the_thesis():
    lesson = run_lesson("13", week_folder=str(toolkit.sample("six")))
    assert lesson.numbers("for a total of #") == [466] and lesson.text.count("no such rule") == 6
    assert "no rule beyond the thesis" in lesson.text and "no diagram" in lesson.text


def test_what_if_asks_a_railways_questions(folder):
    lesson = run_lesson("09", week_folder=folder)
    table = lesson.names["comparison"].table.set_index("scenario")
    assert table.loc[["no weight limit", "no splitting"], "total_cost"].tolist() == [200, 800]
    assert "Difference with fees" in lesson.text
    assert set(lesson.names["switched"].query("scenario == 'no splitting'")["booking"]) == {"A"}
