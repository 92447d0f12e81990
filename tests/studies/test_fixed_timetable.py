import toolkit
from tests.studies.support import railway
from toolkit.studies.against_timetable import against_timetable
from toolkit.studies.scenarios import TIMETABLE

OUT, BACK = {"routes": ["export"], "times": ["05:30"]}, {"routes": ["import"], "times": ["10:00"]}


def fixed(**service):
    """The trains that run, as day and time, and what had to be assumed."""
    study = against_timetable(toolkit.solve(railway(**service)))
    trains = [f"{train.departure:%a %H:%M}" for train in sorted(study.results[TIMETABLE].verdict.running)]
    assert all(note in repr(study) for note in study.assumptions.get(TIMETABLE, ()))
    return trains, study.table["assumptions"][1]


def test_a_timetable_that_the_sets_can_work_runs_as_it_is():
    assert fixed(timetable=[OUT, BACK]) == (["Mon 05:30", "Mon 10:00", "Tue 05:30", "Tue 10:00"], "")


def test_an_entry_holds_only_on_its_own_routes():
    paths = [{"route": route, "time": "05:30"} for route in ("export", "import")]
    trains, assumed = fixed(timetable=[OUT], paths=paths, sets=[])
    assert trains == ["Mon 05:30", "Tue 05:30"]
    assert assumed == "The timetable lists no train on 'import', so that cargo goes by road or is stranded."


def test_returns_that_are_not_listed_are_chosen_and_may_run_empty():
    train = {"capacity": 20, "min_load": 8, "cost": 100}
    trains, assumed = fixed(timetable=[OUT], train=train)
    assert len(trains) == 4 and trains[::2] == ["Mon 05:30", "Tue 05:30"]
    assert "no train on 'import'" in assumed and "the search chooses the trains" in assumed


def test_a_closure_also_cancels_the_train_that_is_left_without_a_set():
    works = {"routes": ["export"], "first": "2027-01-04 00:00", "last": "2027-01-04 12:00"}
    trains, assumed = fixed(timetable=[OUT, BACK], closures=[works])
    assert trains == ["Tue 05:30", "Tue 10:00"]
    assert assumed.endswith("runs without 1 train: Mon 4 Jan 10:00 (import).")


def test_of_two_trains_for_one_set_the_earlier_runs():
    both = {"routes": ["export"], "times": ["05:30", "16:30"]}
    trains, assumed = fixed(timetable=[both, BACK | {"times": ["22:15"]}])
    assert trains == ["Mon 05:30", "Mon 22:15", "Tue 05:30", "Tue 22:15"]
    assert "without 2 trains" in assumed


def test_a_time_with_no_path_is_named():
    trains, assumed = fixed(timetable=[OUT, BACK, OUT | {"days": ["tue"], "times": ["05:35"]}])
    assert len(trains) == 4 and assumed == "No path is held for 1 timetabled departure: Tue 5 Jan 05:35."
