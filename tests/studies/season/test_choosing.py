from dataclasses import replace
from itertools import product
from statistics import fmean
from threading import Event

import pytest

import toolkit
from tests.brute_force import optimum
from tests.studies.season.support import random_history, steady_history, with_paths, write_export, write_service
from toolkit.studies.season import scouting


def held(choice):
    return {path.name: " ".join(path.days) for path in choice.paths}


def best_by_trying_all(history):
    offers = [path.model_copy(update={"days": (day,)}) for path in history.service.paths for day in path.days]
    ranks = []
    for flags in product((False, True), repeat=len(offers)):
        weeks = [
            with_paths(week, (o for o, flag in zip(offers, flags, strict=True) if flag)) for week in history
        ]
        stranded, cents = zip(*(optimum(week)[:2] for week in weeks), strict=True)
        ranks.append((sum(stranded), fmean(cents) / 100 + float(weeks[0].service.weekly_fees)))
    return min(ranks)


@pytest.mark.parametrize(
    ("seed", "service"), [(1, {}), (2, {"sets": None}), (3, {"road": None}), (4, {"fee": 90})]
)
def test_a_tiny_choice_is_the_best_of_all(tmp_path, seed, service):
    history = toolkit.load_history(random_history(tmp_path, seed, **service))
    choice = toolkit.choose_paths(history)
    stranded = sum(result.stranded_teu for result in choice.chosen.results["the choice"])
    assert (stranded, choice.table["cost_with_fees"][0]) == pytest.approx(best_by_trying_all(history), abs=0.01)


def test_the_choice_its_rivals_and_its_earnings(tmp_path):
    today = [{"routes": ["export"], "times": ["13:30"]}, {"routes": ["import"], "times": ["20:15"]}]
    choice = toolkit.choose_paths(toolkit.load_history(steady_history(tmp_path, timetable=today)))
    assert held(choice) == {"801": "mon", "802": "mon"}
    # Two trains, and half an hour's wait for a mean of 16.5 TEU. Today's wait 8.5 and 10.25 hours.
    assert choice.table[["holding", "paths_held", "cost_with_fees"]].to_numpy().tolist() == [
        ["the choice", 2, 208.25 + 80 + 70],
        ["today's timetable", 4, 200 + 16.5 * 8.5 + 12 * 10.25 + 160 + 70],
        ["the paths used in at least 1 of 4 weeks", 2, 358.25],
        ["every path held", 8, 208.25 + 320 + 70],
    ]
    assert choice.table.iloc[3][["difference", "difference_from", "difference_to"]].tolist() == [240] * 3
    by_road = 30 * (16.5 + 12)  # with either path gone, the set cannot make its round trip
    assert (
        choice.earnings[["weeks_used", "saves", "earns"]].to_numpy().tolist()
        == [[4, by_road - 208.25, by_road - 208.25 - 40]] * 2
    )
    assert choice.answer.startswith("Hold 2 of the 8 weekly paths on offer, for 80 a week.")


def test_the_test_weeks_play_no_part_in_what_is_tested(tmp_path):
    write_export(steady_history(tmp_path), 3, [("export", 20, 29, 30), ("import", 20, 34, 35)])
    history = toolkit.load_history(tmp_path)
    rehearsed, tested = toolkit.choose_paths(history), toolkit.choose_paths(history[:3], test_on=history[3:])
    assert held(rehearsed) == {"801": "mon tue", "802": "mon tue"} and held(tested) == {
        "801": "mon",
        "802": "mon",
    }
    for choice in (rehearsed, tested):
        assert choice.test.iloc[0][["paths_held", "road_teu"]].tolist() == [2, 40]
    assert (
        "trial choice was made on the 3 weeks of 4 January 2027 to 18 January 2027 alone" in rehearsed.evidence
    )
    assert "the trial choice did worse than every path held" in repr(rehearsed)
    assert "and tested on the week of 25 January 2027. " in tested.evidence
    assert "Against every path held, it costs 750 more (proved exactly)." in tested.evidence


def test_one_week_is_said_to_be_untested(tmp_path):
    choice = toolkit.choose_paths(toolkit.load_history(steady_history(tmp_path, weeks=1)))
    assert "has not been tested on others: one week is too few" in choice.evidence and choice.test.empty


def test_a_timetable_with_no_way_back_gets_only_the_paths_that_it_needs(tmp_path):
    steady_history(tmp_path, weeks=1, timetable=[{"routes": ["export"], "days": ["mon"], "times": ["13:30"]}])
    choice = toolkit.choose_paths(toolkit.load_history(tmp_path))
    assert choice.table.iloc[1][["holding", "paths_held", "road_teu"]].tolist() == ["today's timetable", 2, 0]
    assert "lists 1 path. It also holds" in toolkit.save_paths(choice, tmp_path / "out").read_text("utf-8")


def test_a_timetable_that_its_sets_can_work_gets_no_further_paths(tmp_path):
    listed = [{"routes": ["export"], "days": ["mon"], "times": ["13:30"]}]
    steady_history(tmp_path, weeks=1, timetable=listed, sets_end_as_begun=False)
    today = toolkit.choose_paths(toolkit.load_history(tmp_path)).table.iloc[1]
    assert today[["holding", "paths_held", "road_teu"]].tolist() == ["today's timetable", 1, 12]


def test_pins_do_not_buy_paths(tmp_path):
    (week,) = toolkit.load_history(steady_history(tmp_path, weeks=1))
    pinned = replace(week.booked[0], pinned=week.slots[1].departure)
    assert held(toolkit.choose_paths([replace(week, booked=(pinned, week.booked[1]))])) == {
        "801": "mon",
        "802": "mon",
    }


def test_paths_are_added_where_the_estimates_miss_a_stranded_booking(tmp_path, monkeypatch):
    """Divided, three bookings of 13 TEU fit on two trains. Whole, they need three."""
    monkeypatch.setattr(scouting, "is_planned_outright", lambda week: False)
    monkeypatch.setattr(scouting, "OTHER_FEES", ())
    write_service(tmp_path, fee=500, road=None, sets=None)
    write_export(tmp_path, 0, [("export", 13, 5, 47)] * 3)
    write_export(tmp_path, 1, [("export", 13, 13, 47)] * 3)
    figures = toolkit.choose_paths(toolkit.load_history(tmp_path)).table
    assert figures[["paths_held", "stranded_teu"]].to_numpy().tolist() == [[3, 0], [2, 13], [8, 0]]


def test_free_paths_are_all_held_and_that_is_said(tmp_path):
    choice = toolkit.choose_paths(toolkit.load_history(steady_history(tmp_path, weeks=2, fee=0)))
    assert choice.held.all() and repr(choice).startswith("No path has a fee")


def test_a_service_with_no_paths_is_refused():
    with pytest.raises(toolkit.InputError, match="no paths on offer"):
        toolkit.choose_paths([toolkit.load_week(toolkit.sample("six"))])


@pytest.mark.parametrize("how", ["interrupt", "event"])
def test_a_stop_keeps_the_best_so_far(tmp_path, how):
    stop = Event()

    def progress(words):
        if "Choosing: " in words and not stop.is_set():
            if how == "interrupt":
                raise KeyboardInterrupt
            stop.set()

    choice = toolkit.choose_paths(toolkit.load_history(steady_history(tmp_path)), progress=progress, stop=stop)
    assert choice.stopped and held(choice) == {"801": "mon", "802": "mon"}
    assert "Stopped early" in repr(choice)
    assert "not estimated" in toolkit.save_paths(choice, tmp_path / "out").read_text(encoding="utf-8")


def test_a_real_sized_choice_is_repeatable_and_beats_its_rivals():
    weeks = toolkit.load_history(toolkit.sample("history"))
    one, two = (toolkit.choose_paths(weeks[:1], effort=0.05, threads=threads) for threads in (1, 2))
    assert one.paths == two.paths and one.table.equals(two.table)
    assert (one.table["difference"][1:] >= 0).all() and one.curve["paths_held"].nunique() > 3


def test_with_no_time_the_plans_are_still_real_and_the_choice_is_called_a_guess():
    weeks = toolkit.load_history(toolkit.sample("history"))
    choice = toolkit.choose_paths(weeks[:1], test_on=weeks[1:2], seconds=0.001)
    assert (choice.test["trains"] > 10).all() and (choice.table["trains"] > 10).all()
    assert choice.needs_a_person and "only a first guess" in repr(choice)


def test_a_path_that_loses_money_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(scouting.Scout, "search", lambda self, start, step: start)
    monkeypatch.setattr(scouting, "OTHER_FEES", ())
    write_service(tmp_path, sets=None, fee=200)
    write_export(tmp_path, 0, [("export", 8, 5, 47), ("export", 12, 13, 47), ("export", 8, 29, 47)])
    choice = toolkit.choose_paths(toolkit.load_history(tmp_path))
    assert choice.table["paths_held"].tolist()[:2] == [1, 2] and (choice.earnings["earns"] > 0).all()
