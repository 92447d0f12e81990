"""The board's Python side, given the orders that its screen sends. tests/browser drives the screen."""

import json
from datetime import datetime
from pathlib import Path
from threading import Event

import pytest

import toolkit
from tests.support import AWKWARD
from tests.widgets.support import CORRIDOR, CORRIDOR_BOOKINGS, write_corridor, write_railway
from toolkit import widgets
from toolkit.model.findings import InputError
from toolkit.planning.drafts import Draft
from toolkit.widgets.board import baseline, beginnings, desk
from toolkit.widgets.board.draft_file import DraftFile

EIGHT, NOON = "2027-01-04T08:00:00", "2027-01-04T12:00:00"
BEST = {"A": EIGHT, "B": EIGHT, "C": NOON, "D": NOON, "E": None}
SAVED = Path("drafts/line-2027-01-04.json")


class Planner:
    """Sees what the screen is sent, and nothing else."""

    def __init__(self, *arguments, **named):
        self.board = widgets.Board(*arguments, **named)
        assert self.board.widget.children
        self.wait()

    def __getattr__(self, name):
        return json.loads(getattr(self.board.screen, name))

    @property
    def plan(self):
        plan, baseline = json.loads(self.board.screen.plan), self.baseline
        return plan and plan | {"trains": [baseline[t] if isinstance(t, str) else t for t in plan["trains"]]}

    def wait(self):
        if self.board._desk:
            self.board._desk.wait()

    def order(self, do, **more):
        return self.board._desk.obey({"do": do, "version": self.status["version"], **more})

    def do(self, do, **more):
        self.order(do, **more)
        self.wait()
        return self.status["message"]["text"]

    def move(self, booking, source, to, **more):
        return self.do("move", booking=booking, source=source, to=to, **more)

    def take_offer(self):
        (order,) = (notice["offer"][1] for notice in self.status["notices"] if notice["offer"])
        return self.do(**order)

    @property
    def cargo(self):
        places = {train["when"]: train["pieces"] for train in self.plan["trains"]} | {
            "off": self.plan["offRail"]
        }
        return {place: "".join(piece["booking"] for piece in pieces) for place, pieces in places.items()}

    @property
    def notices(self):
        return " ".join(notice["text"] for notice in self.status["notices"])

    def total(self, label):
        return next((each["text"], each["change"]) for each in self.plan["totals"] if each["label"] == label)


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_corridor(tmp_path / "line")
    write_railway(tmp_path / "shuttle")


@pytest.fixture
def planner():
    return Planner("line", plan=BEST)


def test_a_week_is_planned_once_and_its_draft_opens_after_that():
    first = Planner("line")
    assert first.cargo == {"Mon 4 Jan 08:00": "AB", "Mon 4 Jan 12:00": "CD", "off": "E"}
    assert first.status["message"]["text"] == "Planned the week. No plan is cheaper."
    first.move("B", EIGHT, None)
    second = Planner("line/bookings.csv")
    assert second.status["message"]["text"] == f"Opened the saved draft, {SAVED}."
    assert second.cargo == first.cargo and second.board.draft.standing.pinned == ("B",)


def test_a_given_plan_is_no_draft_until_it_is_changed_and_can_be_had_again(planner):
    assert not SAVED.exists()
    planner.move("B", EIGHT, None)
    again = Planner("line", plan=BEST)
    assert again.cargo["off"] == "BE" and "not the plan" in again.notices
    again.take_offer()
    assert again.cargo["off"] == "E" and not again.notices
    again.do("undo")
    assert again.cargo["off"] == "BE"


def test_targets_say_what_a_move_would_cost_and_break(planner):
    targets = {each["label"]: each for each in planner.order("targets", booking="B", source=EIGHT)["targets"]}
    full, road, new = (
        targets[name] for name in ("Mon 4 Jan 12:00", "the road", "a new train, Mon 4 Jan 09:00")
    )
    assert (full["fits"], full["cost"], full["why"]) == (False, "+32", "too full")
    assert (road["fits"], road["cost"], new["cost"]) == (True, "+240", "+108")
    planner.move("B", EIGHT, NOON)
    assert planner.total("Total cost") == ("292", "+32")
    early, noon = planner.plan["trains"]
    assert [fault["text"] for fault in noon["faults"]] == full["faults"] and not early["faults"]
    assert noon["gauges"] == [{"text": "26 / 20 TEU", "share": 1.3, "least": 0.25, "over": True}]


def test_each_fault_is_shown_once_where_it_belongs():
    planner = Planner("shuttle")
    planner.do("add_train", departure="2027-01-04T14:00:00", route="out", set="Red")
    assert [each["text"] for each in planner.plan["faults"]] == ["Depot ends with 1 set, and began with 2."]
    planner.move("tyres", "2027-01-04T06:00:00", None, boxes=[["", 1]])
    planner.do("delay", column="booking", value="tyres", hours="1.5")
    rice, tyres = planner.plan["trains"][0]["pieces"]
    assert not rice["faults"] and "tyres cannot leave" in tyres["faults"][0]["text"]
    assert json.dumps(planner.plan).count('"accepted": false') == len(planner.board.draft.faults) == 2


def test_undo_and_redo_are_saved_and_stop_at_the_ends(planner):
    def saved():
        return Draft.open(toolkit.load_week("line"), SAVED).total_cost

    planner.move("B", EIGHT, None)
    for order, cost in (("undo", 260), ("undo", 260), ("redo", 500), ("redo", 500), ("undo", 260)):
        planner.do(order)
        assert (planner.total("Total cost")[0], saved()) == (str(cost), cost)
    assert planner.total("Total cost")[1] == "−240"
    planner.do("pin", booking="A")
    assert (planner.status["undo"], planner.status["redo"]) == ("Pinned A.", "")
    planner.do("pin", booking="C")
    assert [planner.do(order) for order in ("undo", "undo", "redo")][-1] == "Redone: Pinned A."


def test_a_step_sends_only_the_trains_that_changed_unless_many_did(planner, monkeypatch):
    first = planner.baseline
    planner.move("B", EIGHT, None)
    assert planner.baseline == first and NOON not in planner.board.screen.plan.replace(f"train {NOON}", "")
    monkeypatch.setattr(baseline, "MOST_SPELT_OUT", 1)
    planner.move("D", NOON, None)
    assert planner.baseline != first
    assert planner.cargo == {"Mon 4 Jan 08:00": "A", "Mon 4 Jan 12:00": "C", "off": "BDE"}


def test_an_order_for_an_earlier_board_is_not_applied(planner):
    earlier = planner.status["version"]
    planner.move("B", EIGHT, None)
    assert "had changed" in planner.do("cancel_train", departure=NOON, route="", version=earlier)
    assert planner.cargo["Mon 4 Jan 12:00"] == "CD"
    earlier = planner.status["version"]
    planner.board.picker.read()
    assert "had changed" in planner.do("pin", booking="A", version=earlier)


def test_a_proposal_waits_and_only_the_one_on_show_can_be_accepted(planner):
    planner.move("B", EIGHT, NOON)
    overloaded = planner.cargo
    planner.do("reoptimise")
    first = planner.status
    assert first["proposal"]["rows"] == [["D", AWKWARD[2], "6", "Mon 4 Jan 12:00", "Mon 4 Jan 08:00"]]
    assert planner.do("undo") == "Accept or discard the proposal first."
    planner.do("discard")
    planner.do("reoptimise")
    assert "had changed" in planner.do("accept", version=first["version"])
    assert planner.cargo == overloaded
    assert planner.do("accept") == "Re-optimised: 1 booking and 0 trains changed."
    assert planner.cargo == {"Mon 4 Jan 08:00": "AD", "Mon 4 Jan 12:00": "BC", "off": "E"}
    assert "nothing better" in planner.do("reoptimise") and planner.status["proposal"] is None


@pytest.fixture
def slow_search(monkeypatch):
    """It goes on until it is stopped."""
    begun, solve = Event(), beginnings.solve

    def search(week, progress, stop):
        begun.set()
        assert stop.wait(60)
        return solve(week)

    monkeypatch.setattr(beginnings, "solve", search)
    return begun


def test_nothing_is_edited_during_a_search(planner, slow_search):
    planner.order("plan_afresh")
    assert slow_search.wait(60) and planner.status["job"]["stoppable"]
    planner.order("pin", booking="A")
    planner.do("stop")
    planner.do("undo")
    assert planner.status["undo"] == "" and not planner.board.draft.standing.pinned


def test_a_search_for_an_export_that_she_has_left_is_dropped(planner, slow_search):
    left = planner.board._desk
    planner.order("plan_afresh")
    planner.board.picker.path.value = "nowhere"
    planner.board.picker.open_button.click()
    left.wait()
    assert planner.plan is None and not SAVED.exists()
    with pytest.raises(InputError, match="no week"):
        _ = planner.board.draft


@pytest.mark.parametrize(
    "damage", [b"", b"\x00\xff", b'{"railweek_draft": 1, "rows": [[', b'{"railweek_draft": 9}']
)
def test_a_damaged_draft_is_named_and_kept(damage):
    SAVED.parent.mkdir()
    SAVED.write_bytes(damage)
    planner = Planner("line", plan=BEST)
    assert planner.plan is None and SAVED.read_bytes() == damage
    assert "The saved draft cannot be opened" in planner.notices and SAVED.name in planner.notices
    planner.take_offer()
    kept = SAVED.with_name("line-2027-01-04-kept-1.json")
    assert kept.read_bytes() == damage and kept.name in planner.notices
    assert Planner("line").cargo == planner.cargo


def test_two_boards_on_one_draft_lose_nothing(planner):
    planner.do("pin", booking="A")
    other = Planner("line")
    planner.move("B", EIGHT, None)
    assert not planner.notices
    other.move("D", NOON, None)
    assert "another board" in other.notices and Planner("line").cargo["off"] == "DE"
    other.take_offer()
    assert other.cargo["off"] == "BE"
    other.do("hide", subject=other.status["notices"][0]["subject"])
    assert not other.notices


def test_boards_that_agree_keep_no_copy(planner):
    other = Planner("line", plan=BEST)
    planner.do("pin", booking="A")
    other.do("pin", booking="A")
    assert not other.notices and list(SAVED.parent.glob("*.json")) == [SAVED]


def test_a_failed_save_is_shown_until_one_works(planner):
    SAVED.parent.write_text("in the way")
    planner.move("B", EIGHT, None)
    assert planner.cargo["off"] == "BE" and planner.status["saved"] == "Not saved"
    assert "The draft is not saved" in planner.notices
    SAVED.parent.unlink()
    planner.take_offer()
    assert not planner.notices and Planner("line").cargo["off"] == "BE"


def test_a_draft_is_fitted_to_a_newer_export_and_the_old_one_kept(planner):
    planner.move("B", EIGHT, None)
    before = SAVED.read_bytes()
    Path("line/bookings.csv").write_text(CORRIDOR_BOOKINGS.replace("\nD,", "\nF,"), encoding="utf-8")
    newer = Planner("line")
    assert newer.cargo == {"Mon 4 Jan 08:00": "A", "Mon 4 Jan 12:00": "C", "off": "BFE"}
    assert "new to the plan" in newer.notices and "no longer booked" in newer.notices
    newer.do("pin", booking="A")
    assert SAVED.with_name("line-2027-01-04-kept-1.json").read_bytes() == before


def test_a_plan_that_cannot_be_opened_leaves_the_board_alone(planner):
    Path("other.csv").write_text("booking,departure\nX,2027-01-04 08:00\n")
    assert "none of this week's bookings" in planner.do("open_plan", path="other.csv")
    assert "no such file" in planner.do("open_plan", path="nothing.xlsx")
    assert planner.cargo["off"] == "E" and not planner.status["undo"]
    assert "none to re-plan" in Planner("line", now="2027-01-04 09:00").status["message"]["text"]


def test_trains_before_now_have_left():
    planner = Planner("line", plan=BEST, now="2027-01-04 09:00")
    assert [(each["left"], each["pieces"][0]["left"]) for each in planner.plan["trains"]] == [(1, 1), (0, 0)]
    assert "has left" in planner.move("A", EIGHT, NOON)
    assert planner.week["slots"][""][0]["label"] == "Mon 4 Jan 09:00"


def test_publishing_needs_a_reason_and_happens_once(planner, monkeypatch):
    given = []

    def publish(draft, out, extras):
        given.append((draft.record, extras))
        (out / "week").mkdir(parents=True)
        return out / "week"

    monkeypatch.setattr(desk, "publish_result", publish)
    planner.move("B", EIGHT, NOON)
    assert "breaks a rule" in planner.do("publish", reason=" ")
    planner.do("publish", reason="Long wagons")
    planner.do("pin", booking="A")
    planner.do("undo")
    assert "published already" in planner.do("publish", reason="")
    assert given == [(planner.board.draft.record, {"export": "line"})]
    assert Planner("line").plan["trains"][1]["faults"][0]["text"].endswith("Accepted: Long wagons")


def test_an_upload_borrows_the_service_of_a_given_week():
    planner = Planner(toolkit.load_week("line"), plan=BEST)
    planner.board.picker._take_upload([("new: week.csv", CORRIDOR_BOOKINGS.replace("E,", "Z,").encode())])
    planner.wait()
    assert planner.cargo["off"] == "Z" and planner.status["saved"] == "Saved in drafts/new-week-2027-01-04.json"


def test_cargo_with_no_road_is_stranded():
    Path("line/service.toml").write_text(CORRIDOR.replace("road = { cost_per_teu = 30 }", ""))
    planner = Planner("line", plan=BEST)
    off = next(
        each for each in planner.order("targets", booking="B", source=EIGHT)["targets"] if not each["departure"]
    )
    assert (off["why"], off["tone"]) == ("+8 TEU stranded", "caution")
    assert planner.plan["offRail"][0]["mode"] == "stranded" and planner.total("Stranded TEU")[0] == "2"


@pytest.mark.parametrize("name", [*AWKWARD, "../../up", "..", "ก" * 300, "\udcff"])
def test_any_name_gives_a_file_in_the_drafts_folder(name, planner, tmp_path):
    file = DraftFile(tmp_path, name, datetime(2027, 1, 4))
    file.save(planner.board.draft)
    assert list(tmp_path.glob("drafts/[!.]*-2027-01-04.json")) == [file.path]


def test_a_batch_run_gets_a_picture_and_writes_nothing():
    board = widgets.Board("line")
    *_, sentence, chart = board.still()
    assert "2 trains, total cost 260" in sentence and chart.to_dict()["datasets"]
    assert board.draft.total_cost == 260 and not SAVED.parent.exists()


def test_a_re_plan_keeps_the_pins_that_she_has_not_published(planner):
    toolkit.save_plan(planner.board.draft, "friday")
    planner.move("D", NOON, None)
    planner.move("B", EIGHT, None)
    planner.do("replan", published="friday", now="2027-01-04 09:00")
    assert planner.cargo["off"] == "DE" and planner.board.draft.standing.pinned == ("D",)
    assert "made again: D." in planner.notices and "were not kept: B." in planner.notices
    assert "Ready" not in dict(dict(planner.week["bookings"])["A"]["facts"])


def test_a_week_and_its_file_share_one_draft(planner):
    planner.move("D", NOON, None)
    assert Planner(toolkit.load_week("line")).cargo == planner.cargo


def test_a_corridors_plan_is_no_plan_for_a_railway(planner):
    planner.board.draft.save("line.json")
    assert "another service" in Planner("shuttle", plan="line.json").status["message"]["text"]
