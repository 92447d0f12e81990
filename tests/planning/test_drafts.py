import json

import pytest

import toolkit
from tests.planning.shuttle import SPLITTING, boxes, planned, shuttle, train
from tests.support import at, booking, week_of
from toolkit import Draft, InputError
from toolkit.checker import FaultKind
from toolkit.model.plan import TrainId

EXACT = {"engine": "mip", "threads": 1}
ROAD = {"road": {"cost_per_teu": 100}}


@pytest.fixture
def corridor():
    """Two trains of 60 TEU, where 40 to 68 are allowed."""
    early, late = [(8, 14)], [(8, 14)]
    week = week_of(
        booking("A", 40, 8, alt=early),
        booking("B", 15, 8, alt=early),
        booking("C", 5, 8, alt=early),
        booking("D", 30, 12, alt=late),
        booking("E", 30, 12, alt=late),
        **ROAD,
    )
    return Draft.open(week, {"A": at(8), "B": at(8), "C": at(8), "D": at(12), "E": at(12)})


@pytest.fixture
def railway():
    week = shuttle(boxes("A", 6, 0), boxes("B", 3, 0), boxes("C", 4, 0, route="import"), **SPLITTING, **ROAD)
    return Draft.open(week, planned(week, {"A": 6, "B": 6, "C": 12}, Blue=[6, 12]))


def where(draft, name):
    return {piece.departure: piece.teu for piece in draft.pieces[name]}


def pointed_at(draft):
    return [(fault.kind, fault.booking, fault.train) for fault in draft.verdict.breaches]


def test_a_move_is_priced_before_it_is_made_and_leaves_the_old_draft_alone(corridor):
    places = {place.departure: place for place in corridor.places("C")}
    assert (places[at(12)].fits, places[at(12)].cents, places[None].cents) == (True, 5 * 4 * 200, 5 * 10_000)
    assert not places[at(9)].runs and "under its minimum" in places[at(9)].faults[0].sentence
    moved = corridor.move("C", at(12))
    assert (moved.total_cost, moved.standing.pinned, moved.faults) == (2040, ("C",), ())
    assert (corridor.total_cost, corridor.standing.pinned) == (2000, ())


def test_a_place_fits_though_the_train_left_behind_is_then_too_light(corridor):
    road = next(place for place in corridor.places("D") if place.departure is None)
    assert road.fits and [fault.train for fault in road.faults] == [TrainId(at(12))]


def test_each_fault_points_at_its_train_or_booking(corridor):
    assert pointed_at(corridor.move("B", at(12))) == [(FaultKind.OVERLOAD, None, TrainId(at(12)))]
    late = corridor.retime_train(at(12), at(20))
    assert pointed_at(late) == [(FaultKind.TIMING, name, TrainId(at(20))) for name in "DE"]
    assert late.result.trains["teu"].tolist() == [60, 60] and late.result.status == "breaks_rules"


def test_some_boxes_move_by_number_or_by_container(railway):
    assert where(railway.move("A", "road", boxes=2), "A") == {at(6): 4, None: 2}
    split = railway.move("A", "road", boxes=["A1"])
    assert [row.container for row in split.rows if not row.departure] == ["A1"]
    assert split.total_cost == railway.total_cost + 100 + 5 - 6 * 2  # the road and a split, less the wait
    assert where(split.move("A", at(6), source="road"), "A") == {at(6): 6}


def test_an_added_train_takes_the_set_that_is_there():
    sets = [{"name": "Blue", "at": "Depot"}, {"name": "Red", "at": "Port"}]
    week = shuttle(boxes("A", 2, 0), sets=sets)
    out = Draft.open(week, planned(week, {})).add_train(at(12))
    assert out.trains == {train(12): "Red"} and out.faults == ("Port ends with 0 sets, and began with 1.",)
    assert not out.move("A", at(18)).faults
    assert (FaultKind.SET, None, train(12)) in pointed_at(out.assign_set(at(12), "Blue"))


def test_a_train_off_its_path_is_shown_with_its_fault_and_can_be_accepted(railway):
    moved = railway.retime_train(at(6), "2027-01-04 06:25")
    assert {fault.kind for fault in moved.unaccepted} == {FaultKind.NO_DEPARTURE}
    result = moved.accept("a path for the day").result
    assert (result.trains["teu"].tolist(), result.total_cost) == (
        [9, 4],
        pytest.approx(railway.total_cost, abs=9),
    )
    assert not result.needs_a_person
    for hour in (3, 9):
        assert toolkit.replan(railway.export, result, at(hour), **EXACT).changes.empty


def test_reoptimising_mends_a_fault_around_the_pins(corridor):
    proposal = corridor.move("B", at(12)).reoptimise(**EXACT)
    assert not proposal.draft.faults and where(proposal.draft, "B") == {at(12): 15}
    assert proposal.changes["booking"].nunique() == 3 and "The proposal moves 3 bookings" in repr(proposal)


def test_reoptimising_a_good_plan_moves_nothing(corridor, railway):
    for draft in (corridor, railway):
        assert draft.reoptimise(**EXACT).draft is draft


def test_reoptimising_keeps_cargo_on_the_road_and_a_train_cancelled(corridor):
    better = corridor.move("C", "road").cancel_train(at(12)).reoptimise(**EXACT).draft
    assert where(better, "C") == {None: 5} and better.verdict.road_teu == 5
    assert len(better.trains) == 2 and TrainId(at(12)) not in better.trains


def test_a_pin_is_kept_even_where_more_could_be_carried_without_it():
    week = week_of(booking("small", 40, 8), booking("large", 60, 8), booking("other", 45, 20))
    draft = Draft.open(week, {"small": at(8), "large": None, "other": None})
    assert draft.reoptimise(**EXACT).draft.result.plan == {"small": None, "large": at(8), "other": at(20)}
    kept = draft.pin("small").reoptimise(**EXACT).draft
    assert kept.result.plan == {"small": at(8), "large": None, "other": at(20)}


def test_a_train_that_she_added_is_filled_though_the_road_is_cheaper():
    draft = Draft.open(week_of(booking("A", 45, 8), road={"cost_per_teu": 10}), {"A": None})
    assert draft.reoptimise(**EXACT).draft is draft
    assert draft.add_train(at(8)).reoptimise(**EXACT).draft.result.plan == {"A": at(8)}


def test_a_saved_draft_opens_whole_and_serves_as_a_plan(railway, tmp_path):
    draft = railway.move("A", "road", boxes=2).add_train(at(18)).accept("the set stays at the port")
    draft.save(tmp_path / "draft.json")
    again = Draft.open(railway.export, tmp_path / "draft.json")
    assert (again.rows, again.trains, again.standing) == (draft.rows, draft.trains, draft.standing)
    assert toolkit.check_plan(railway.export, tmp_path / "draft.json").faults == draft.faults != ()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-20], "cut short"),
        (lambda text: text.replace('"railweek_draft":1', '"railweek_draft":2'), "Upgrade Railweek"),
        (lambda text: text.replace("2027-01-04T08:00:00", "soon", 1), "damaged, at rows.0"),
        (lambda text: json.dumps([text]), "not a draft"),
    ],
)
def test_a_damaged_draft_is_refused(corridor, tmp_path, damage, cause):
    corridor.save(path := tmp_path / "draft.json")
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=cause):
        Draft.open(corridor.export, path)


def test_a_draft_replaces_no_other_file(corridor, tmp_path):
    (path := tmp_path / "summary.json").write_text("{}")
    with pytest.raises(InputError, match="is not a draft"):
        corridor.save(path)
    assert path.read_text() == "{}"


def test_a_draft_is_fitted_to_a_newer_export(corridor):
    newer = week_of(*corridor.export.bookings[1:], booking("F", 45, 8), **ROAD)
    with pytest.raises(InputError, match="F is missing"):
        Draft.open(newer, corridor).accept("no reason will do")
    fitted = Draft.fitted(newer, corridor.pin("A").pin("B"))
    assert where(fitted, "F") == {None: 45} and fitted.standing.pinned == ("B",)
    assert [note.split(": ")[1] for note in fitted.notes] == ["F.", "A."]
    with pytest.raises(InputError, match="none of this week's bookings"):
        Draft.fitted(week_of(booking("Z", 45, 8)), corridor)


def test_what_has_left_cannot_be_edited_but_can_be_said_not_to_have_run(railway):
    midweek = Draft.open(railway.export, railway, now=at(14))
    with pytest.raises(InputError, match="A has left"):
        midweek.move("A", "road")
    with pytest.raises(InputError, match="is past"):
        midweek.retime_train(at(6), at(18))
    stayed = midweek.cancel_train(at(6))
    assert (stayed.trains, stayed.verdict.road_teu, stayed.faults) == ({}, 13, ())


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda draft: draft.move("AA", "road"), "no booking 'AA'. Did you mean 'A'"),
        (lambda draft: draft.move("A", "soon"), "not a wall-clock"),
        (lambda draft: draft.move("A", "road", boxes=7), "it has 6 boxes there"),
        (lambda draft: draft.move("A", "road", boxes=["B1"]), "no container 'B1'"),
        (lambda draft: draft.move("A", at(18), source="road"), "nothing off rail"),
        (lambda draft: draft.add_train(at(6)), "already has"),
        (lambda draft: draft.add_train(at(7)), "several routes"),
        (lambda draft: draft.add_train(at(60), "export"), "no minute of the week"),
        (lambda draft: draft.cancel_train(at(7)), "The nearest are Mon 4 Jan 06:00"),
        (lambda draft: draft.assign_set(at(6), "Blu"), "Did you mean 'Blue'"),
        (lambda draft: draft.accept(" "), "needs a reason"),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused(railway, edit, cause):
    with pytest.raises(InputError, match=cause):
        edit(railway)


def test_reoptimising_gives_the_trains_the_sets_that_they_had():
    sets = [
        {"name": "Blue", "at": "Depot"},
        {"name": "Red", "at": "Depot"},
        {"name": "Long", "at": "Depot", "capacity": 12},
    ]
    week = shuttle(boxes("A", 6, 0), boxes("B", 6, 18), boxes("C", 3, 0), sets=sets, **ROAD)
    for first, second in (("Red", "Long"), ("Long", "Blue"), ("Blue", "Red")):
        draft = Draft.open(week, planned(week, {"A": 6, "B": 18}, **{first: [6, 12], second: [18, 22]}))
        proposal = draft.reoptimise(**EXACT)
        assert where(proposal.draft, "C") == {at(6): 3} and proposal.draft.trains == draft.trains


def test_the_reason_for_an_overrule_is_the_planner_and_not_the_search(corridor):
    (row,) = toolkit.explain(corridor.move("C", "road").result).itertuples()
    assert (row.kind, row.reason, row.remedy_cost) == ("pinned", "The planner has pinned it here.", -500)
