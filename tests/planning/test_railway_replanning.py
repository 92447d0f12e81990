"""Re-planning a railway: the past stays, and so do the announced trains and their sets, as far as they can."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

import toolkit
from tests.planning.shuttle import PATHS, ROUTES, SPLITTING, boxes, closure, planned, replan, shuttle, train
from tests.railways import random_railway
from tests.support import at
from toolkit.model.booking import Lot
from toolkit.model.service import Period

TWO_SETS = [{"name": "Blue", "at": "Depot"}, {"name": "Red", "at": "Depot"}]


def hours(update):
    """Each container's departure."""
    table = update.result.bookings
    return dict(zip(table["container"], (table["departure"] - at(0)) / timedelta(hours=1), strict=True))


def sets(update):
    return {
        (train.departure - at(0)) / timedelta(hours=1): name
        for train, name in update.result.full_plan.sets.items()
    }


def told(update):
    return update.changes[["booking", "container", "route", "teu", "change"]].values.tolist()


@pytest.fixture
def published():
    """Half of A leaves on Monday morning, and half that evening."""
    week = shuttle(boxes("A", 4, 6), boxes("B", 2, 30), **SPLITTING)
    return planned(week, {"A1": 6, "A2": 6, "A": 18, "B": 30}, Blue=[6, 12, 18, 22, 30, 36])


def with_bookings(week, *bookings):
    return replace(week, booked=bookings)


def test_an_unchanged_export_changes_nothing_from_a_result_or_from_files(published, tmp_path):
    toolkit.save_plan(published, tmp_path)
    for source in (published, tmp_path / "plan.csv"):
        update = replan(published.week, source, 9)
        assert repr(update) == "Nothing changed." and update.result.total_cost == published.total_cost
        pd.testing.assert_frame_equal(
            update.result.bookings.drop(columns="window"), published.bookings.drop(columns="window")
        )
        assert update.result.full_plan.sets == published.full_plan.sets


def test_a_second_replan_of_the_same_export_changes_nothing_either(tmp_path):
    """A search would put B on the train, for less than the road."""
    week = shuttle(boxes("A", 2, 30), boxes("B", 2, 30), road={"cost_per_teu": 50})
    first = replan(week, planned(week, {"A": 30}, Blue=[30, 36]), 9)
    toolkit.save_plan(first, tmp_path)
    for source in (first.result, tmp_path / "plan.csv"):
        assert replan(week, source, 12).changes.empty
    assert replan(week.with_service({"road.cost_per_teu": 51}), first.result, 12).moved == 1


def test_some_boxes_of_a_piece_move_for_their_share_of_the_price():
    week = shuttle(boxes("A", 4, 18), **SPLITTING)
    before = planned(week, {"A": 18}, Blue=[18, 22, 30, 36])
    update = replan(week.with_service({"train.capacity": 3}), before, 9, move_cost=40)
    assert sorted(hours(update).values()) == [18, 18, 18, 30]
    assert (update.moved, update.move_cost, update.result.summary["split_cost"]) == (1, 10, 5)


def test_the_boxes_that_have_left_stay_gone_while_the_rest_of_their_booking_moves(published):
    update = replan(published.week.with_service({"closures": [closure(18)]}), published, 9)
    assert hours(update) == {"A1": 6, "A2": 6, "A3": 30, "A4": 30, "B1": 30, "B2": 30}
    assert told(update) == [["A", "A3", "export", 1, "moved"], ["A", "A4", "export", 1, "moved"]]
    assert (update.moved, update.move_cost) == (1, 10)
    assert sets(update) == dict.fromkeys([6, 12, 30, 36], "Blue")
    assert update.warnings == (
        "The train of Mon 4 Jan 18:00 (export) is withdrawn, because its slot is now closed (works).",
        "The train of Mon 4 Jan 22:00 (import) is withdrawn, because the sets can no longer work it.",
    )


@pytest.mark.parametrize("from_files", [False, True])
def test_new_and_cancelled_boxes_are_listed_and_none_boards_a_train_that_has_left(
    published, from_files, tmp_path, caplog
):
    toolkit.save_plan(published, tmp_path)
    grown = boxes("A", 5, 6)
    week = with_bookings(
        published.week, replace(grown, teu=4, itemised=grown.lots[:3] + grown.lots[4:]), boxes("C", 1, 0)
    )
    update = replan(week, tmp_path / "plan.csv" if from_files else published, 9)
    assert hours(update) == {"A1": 6, "A2": 6, "A3": 18, "A5": 18, "C1": 18}
    assert [(box, change) for _, box, _, _, change in told(update)] == [
        ("A5", "new"), ("A4", "cancelled"), ("C1", "new"), ("B1", "cancelled"), ("B2", "cancelled"),
    ]  # fmt: skip
    assert repr(update).startswith("TEU: 2 new, 3 cancelled.")
    assert not caplog.text  # the list of trains is not out of date for having cancelled cargo
    assert set(update.changes["route"]) == {"export"} and set(update.changes["teu"]) == {1}
    assert sets(update) == dict.fromkeys([6, 12, 18, 22, 30, 36], "Blue")


@pytest.mark.parametrize(("teu", "gain", "still_here"), [(6, 2, 4), (3, -1, 1)])
def test_a_resized_row_changes_only_in_the_boxes_that_are_still_here(teu, gain, still_here):
    def week_with(teu):
        return shuttle(replace(boxes("A", teu, 6), itemised=(Lot("", teu, teu, 10_000 * teu),)), **SPLITTING)

    plan = pd.DataFrame({"booking": "A", "departure": [at(6), at(18)], "teu": 2})
    trains = pd.DataFrame(
        [(*train(hour), "Blue") for hour in (6, 12, 18, 22)], columns=["departure", "route", "set"]
    )
    update = replan(week_with(teu), (plan, trains), 9)
    assert update.result.bookings[["departure", "teu"]].values.tolist() == [[at(6), 2], [at(18), still_here]]
    assert update.changes[["change", "teu"]].values.tolist() == [["resized", gain]] and not update.moved


def test_loading_time_is_not_added_to_now_and_lateness_counts_from_ready():
    week = shuttle(boxes("A", 2, 0), routes=[ROUTES[0] | {"load_minutes": 120}, ROUTES[1]])
    update = replan(
        with_bookings(week, *week.booked, boxes("B", 1, 0)), planned(week, {"A": 18}, Blue=[18, 22]), 17.5
    )
    assert hours(update) == {"A1": 18, "A2": 18, "B1": 18}
    assert update.result.summary["dissatisfaction"] == 3 * 16 * 2


def test_no_train_is_added_before_now_even_to_fetch_a_set():
    week = shuttle(boxes("A", 1, 12, 15, route="import"))
    empty = planned(shuttle(), {})
    assert hours(replan(week, empty, 5)) == {"A1": 12}
    assert replan(week, empty, 7).result.verdict.running == {}


def test_what_has_left_is_no_fault_whatever_the_export_now_says(published):
    heavier = boxes("A", 4, 10, tonnes=60, splittable=False)
    week = with_bookings(
        published.week, replace(heavier, teu=3, itemised=heavier.lots[:3]), published.week.booked[1]
    )
    update = replan(week, published, 9)
    assert hours(update) == {"A1": 6, "A2": 6, "A3": 18, "B1": 30, "B2": 30}
    for words in ("puts 120 t on it, over its weight limit", "now forbids: A", "must stay whole"):
        assert words in repr(update)
    assert "It left on Mon 4 Jan 06:00." in toolkit.explain(update.result)["reason"].tolist()


def test_after_a_closure_an_extra_train_is_better_than_another_set():
    week = shuttle(boxes("A", 2, 6), boxes("B", 2, 30), sets=TWO_SETS)
    before = planned(week, {"A": 6, "B": 30}, Blue=[6, 12, 30, 36])
    update = replan(week.with_service({"closures": [closure(12)]}), before, 9)
    assert sets(update) == dict.fromkeys([6, 22, 30, 36], "Blue") and update.changes.empty
    assert "Mon 4 Jan 22:00 (import) is new, and is worked by Blue" in repr(update)


def test_and_another_set_is_better_than_withdrawing_a_train():
    week = shuttle(boxes("A", 2, 6), boxes("B", 2, 18), sets=TWO_SETS)
    before = planned(week, {"A": 6, "B": 18}, Blue=[6, 12, 18, 22])
    update = replan(week.with_service({"closures": [closure(12)]}), before, 9)
    assert (sets(update)[18], sets(update)[22]) == ("Red", "Blue") and update.changes.empty
    assert "18:00 (export) is now worked by Red, in place of Blue" in repr(update)


def test_a_train_that_needs_a_load_may_put_a_set_right():
    routes = [ROUTES[0] | {"min_load": 2}, ROUTES[1]]
    week = shuttle(boxes("A", 2, 6), boxes("B", 2, 22, route="import"), routes=routes)
    before = planned(week, {"A": 6, "B": 22}, Blue=[6, 22])
    closed = week.with_service({"closures": [closure(6)]})
    assert hours(replan(closed, before, 1)) == {"A1": 18, "A2": 18, "B1": 22, "B2": 22}
    without_a = replan(with_bookings(closed, week.booked[1]), before, 1)
    assert sets(without_a) == {} and "B is stranded" in repr(without_a)


def test_a_set_that_cannot_get_home_is_let_off(published):
    update = replan(
        published.week.with_service({"closures": [closure(10, 47, routes=["import"])]}), published, 9
    )
    assert sets(update) == {6: "Blue"} and update.result.stranded_teu == 4
    assert "can no longer end the week as they began" in repr(update)


def test_a_path_or_a_set_that_is_given_up_takes_only_its_own_trains():
    week = shuttle(boxes("A", 2, 18), sets=TWO_SETS)
    before = planned(week, {"A": 18}, Red=[18, 22])
    assert sets(replan(shuttle(*week.booked), before, 9)) == {18: "Blue", 22: "Blue"}
    update = replan(shuttle(*week.booked, sets=TWO_SETS, paths=[PATHS[0], *PATHS[2:]]), before, 9)
    assert hours(update)["A1"] == 30 and "is withdrawn, because you hold no path then" in repr(update)


def test_without_sets_an_emptied_train_still_runs_on_its_route_through_two_replans(tmp_path):
    week = shuttle(boxes("A", 2, 30), boxes("B", 2, 36, route="import"), sets=[])
    later = with_bookings(week, week.booked[0])
    toolkit.save_plan(planned(week, {"A": 30, "B": 36}), tmp_path / "1")
    toolkit.save_plan(replan(later, tmp_path / "1/plan.csv", 9), tmp_path / "2")
    assert list(replan(later, tmp_path / "2/plan.csv", 12).result.verdict.running) == [train(30), train(36)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sets": [{"name": "Red", "at": "Depot"}]}, "left with 'Blue', which is no set"),
        (
            {"sets": [{"name": "Blue", "at": "Depot", "free_from": at(20)}]},
            "does not fit the trains that have left",
        ),
        ({"paths": PATHS[1:]}, "has left, but has no path"),
    ],
)
def test_a_service_that_denies_the_past_is_refused(published, change, words):
    with pytest.raises(toolkit.InputError, match=words):
        replan(shuttle(*published.week.booked, **SPLITTING, **change), published, 9)


def test_a_plan_without_its_sets_or_with_a_rerouted_past_is_refused(published):
    with pytest.raises(toolkit.InputError, match="which set works"):
        replan(published.week, published.plan, 9)
    with pytest.raises(toolkit.InputError, match="Restore its route"):
        replan(with_bookings(published.week, boxes("A", 4, 6, route="import")), published, 9)


def test_withdrawn_trains_come_first_and_each_warning_has_a_line():
    week = shuttle(boxes("A", 2, 6), boxes("B", 2, 18), sets=TWO_SETS)
    before = planned(week, {"A": 6, "B": 18}, Blue=[6, 12], Red=[18, 22])
    later = with_bookings(week, boxes("A", 2, 6, tonnes=60), week.booked[1])
    update = replan(later.with_service({"closures": [closure(22)]}), before, 9)
    assert (
        "22:00 (import) is withdrawn" in update.warnings[0] and "06:00 (export) has left" in update.warnings[1]
    )
    assert repr(update).splitlines()[1:] == list(update.warnings)
    assert update._repr_html_().count("<li>") == len(update.warnings)


@pytest.mark.parametrize(("old", "teu", "is_suspect"), [("A1", 1, True), ("A1", 2, False), ("A3", 1, False)])
def test_a_new_box_like_one_that_left_and_vanished_may_be_the_same(published, tmp_path, old, teu, is_suspect):
    first, second = published.week.booked
    lots = tuple(Lot("Z9", 1, teu, 10_000) if lot.container == old else lot for lot in first.lots)
    week = with_bookings(published.week, replace(first, teu=3 + teu, itemised=lots), second)
    assert ("In A, Z9 may be the same box as " + old in repr(replan(week, published, 9))) == is_suspect
    if is_suspect:  # and its advice works
        toolkit.save_plan(published, tmp_path)
        plan = tmp_path / "plan.csv"
        plan.write_bytes(plan.read_bytes().replace(b"A1", b"Z9"))
        assert repr(replan(week, plan, 9)) == "Nothing changed."


def test_a_stale_list_of_trains_is_named_as_the_cause(published, tmp_path):
    toolkit.save_plan(published, tmp_path)
    for row, words in (("", "out of date"), ("export,2027-01-04 18:00,\n", "Fill in that train's set")):
        others = "".join(f"export,{at(hour):%Y-%m-%d %H:%M},Blue\n" for hour in (6, 30))
        (tmp_path / "trains.csv").write_text(f"route,departure,set\n{others}{row}")
        with pytest.raises(toolkit.InputError, match=words):
            replan(published.week, tmp_path / "plan.csv", 9)


def test_a_booking_that_changes_route_does_not_make_the_list_of_trains_stale(published, tmp_path, caplog):
    toolkit.save_plan(published, tmp_path)
    week = with_bookings(published.week, published.week.booked[0], boxes("B", 2, 30, route="import"))
    assert hours(replan(week, tmp_path / "plan.csv", 9))["B1"] == 36 and not caplog.text


def upset(week, rng, now):
    """A booking cancelled, one added, and perhaps a departure still to come closed."""
    newcomer = replace(rng.choice(week.booked), id="new")
    to_come = [slot.departure for slot in week.slots if slot.departure >= now]
    closures = [
        Period(first=time, last=time) for time in rng.sample(to_come, min(len(to_come), rng.randrange(3)))
    ]
    service = week.service.model_copy(update={"closures": (*week.service.closures, *closures)})
    return replace(week, service=service, booked=(*week.booked[1:], newcomer))


def cargo_before(result, now):
    table = result.bookings.query("departure < @now and booking != 'B0'")
    return sorted(
        map(
            tuple,
            table.reindex(columns=["booking", "container", "departure", "teu"], fill_value="").values.tolist(),
        )
    )


@pytest.mark.parametrize("first_seed", range(0, 40, 20))
def test_on_random_railways_a_replan_keeps_the_past(first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 20):
        week, rng = (
            random_railway(seed, bookings=5, departures=4, now=False, overrides=False),
            random.Random(seed),
        )
        before = toolkit.solve(week, engine="mip", threads=1)
        if not (trains := before.verdict.running):
            continue
        now = rng.choice(sorted(trains)).departure + timedelta(minutes=rng.randrange(2))
        assert toolkit.replan(week, before, now).changes.empty, seed
        update = toolkit.replan(upset(week, rng, now), before, now, engine="mip", threads=1)
        after, said = update.result.verdict.running, "\n".join(update.warnings)
        assert cargo_before(update.result, now) == cargo_before(before, now), seed
        for each in {*trains, *after}:
            was, is_now = (own[each].set if each in own else None for own in (trains, after))
            assert was == is_now or (each.departure >= now and f"The train of {each} is" in said), seed
            seen["changed" if was != is_now else "past" if each.departure < now else "kept"] += 1
    assert len(seen) == 3
