from dataclasses import replace

import pandas as pd
import pytest

import toolkit
from tests.support import SERVICE, at, booking, sample, week_of

TUESDAY = "2027-01-05 09:00"


@pytest.fixture(scope="module")
def published():
    return toolkit.solve(sample("medium"), effort=0.03)


def test_unchanged_data_changes_nothing(published):
    update = toolkit.replan(published.week, published, TUESDAY)
    assert update.changes.empty and update.result.total_cost == published.total_cost


def test_two_cancellations_move_at_most_a_handful(published):
    gone = published.bookings.sort_values("departure")["booking"].iloc[[70, 100]].tolist()
    week = replace(published.week, booked=tuple(b for b in published.week.booked if b.id not in gone))
    update = toolkit.replan(week, published, TUESDAY, effort=0.05)
    assert update.moved <= 5
    assert sorted(update.changes.query("change == 'cancelled'")["booking"]) == sorted(gone)


def test_new_bookings_leave_the_past_and_the_announced_trains_alone(published):
    extra = [booking(f"N{n}", 12, 10 + 30 * n, 60 + 20 * n, cargo="durable") for n in range(4)]
    week = replace(published.week, booked=(*published.week.booked, *extra))
    result = toolkit.replan(week, published, TUESDAY, effort=0.05).result
    past = [{name: time for name, time in each.plan.items() if time < at(33)} for each in (published, result)]
    assert past[0] == past[1]
    assert set(published.verdict.loads) <= set(result.verdict.loads)
    assert result.stranded_teu == 0


def test_an_announced_train_still_runs_and_is_flagged():
    update = toolkit.replan(week_of(booking("A", 25, 50)), {"A": at(50), "B": at(50)}, TUESDAY)
    assert update.result.verdict.loads == {at(50): 25}
    assert "under its minimum of 40" in update.warnings[0]


@pytest.mark.parametrize(("move_cost", "moved", "total"), [(50, 1, 2000 + 40), (500, 0, 2000 + 200)])
def test_a_move_is_made_only_if_it_pays_and_its_price_stays_apart(move_cost, moved, total):
    bookings = booking("A", 40, 50), booking("B", 20, 50, 50, [(51, 51)]), booking("C", 40, 51)
    week = week_of(*bookings, booking("new", 20, 50, road_cost=20_000))
    update = toolkit.replan(week, {"A": at(50), "B": at(50), "C": at(51)}, TUESDAY, move_cost=move_cost)
    assert (update.moved, update.move_cost, update.result.total_cost) == (moved, moved * move_cost, total)


def test_the_thesis_search_cannot_replan():
    with pytest.raises(toolkit.InputError, match="Re-plan with hybrid"):
        toolkit.replan(week_of(booking("A", 50, 1)), {"A": at(1)}, TUESDAY, engine="cls")


def test_a_plan_of_another_week_is_refused():
    with pytest.raises(toolkit.InputError, match="same week"):
        toolkit.replan(week_of(booking("A", 50, 1)), {"A": at(500)}, TUESDAY)


def test_a_departed_booking_is_never_shipped_again_under_another_split():
    week = week_of(booking("A", 66, 8, 12, [(56, 60)]), bookings={"split_oversize": True})
    with pytest.raises(toolkit.InputError, match="splits it differently"):
        toolkit.replan(week, {"A/1": at(8), "A/2": at(9)}, TUESDAY)


def test_an_unreadable_row_is_not_taken_for_a_cancellation():
    frame = pd.DataFrame({"booking": ["A", "B"], "teu": [30, "3O"], "preferred_from": at(50)})
    week = toolkit.week_from_frames(frame.assign(preferred_to=at(50)), SERVICE, skip_bad_rows=True)
    with pytest.raises(toolkit.InputError, match="row of B cannot be read"):
        toolkit.replan(week, {"A": at(50), "B": at(50)}, TUESDAY)


def test_the_past_is_explained_and_never_offered():
    week = week_of(booking("A", 45, 60), booking("late", 10, 8), booking("B", 45, 50))
    update = toolkit.replan(week, {"A": at(8), "B": at(50)}, TUESDAY)
    assert "now forbids: A" in repr(update)
    assert "late is stranded. No departure of this week from Tue 5 Jan 09:00 on" in repr(update)
    assert toolkit.explain(update.result).loc[0, "reason"] == "It left on Mon 4 Jan 08:00."
    assert toolkit.where_fits(update.result, 12)["departure"].min() == at(33)


@pytest.mark.parametrize(("now", "words"), [("2026-01-05", "nothing is frozen"), ("2027-05-01", "everything")])
def test_a_time_far_from_the_week_is_flagged(now, words):
    assert words in toolkit.replan(week_of(booking("A", 50, 1)), {"A": at(1)}, now).warnings[0]
