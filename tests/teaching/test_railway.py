"""The steps from the thesis's model to a railway, on one whose best plans can be worked out by hand."""

import tomllib
from dataclasses import replace

import pytest

from tests.studies.support import BACK, OUT, RAILWAY, boxes, clock, railway
from tests.support import AWKWARD, at, sample
from toolkit.display.prose import table
from toolkit.engines.scope import rules_beyond_the_thesis
from toolkit.model.booking import Window
from toolkit.model.service import Service
from toolkit.teaching.pictures.rule_costs import rule_costs
from toolkit.teaching.railway import findings
from toolkit.teaching.railway.excerpts import excerpt
from toolkit.teaching.railway.rules import RULES, THESIS, weeks_by_rule
from toolkit.teaching.railway.steps import plans_by_rule, step_table, steps_between


def with_every_rule(**service):
    """H and R would both like the 05:00. Together they weigh 320 t, and R is too many reefers for a train."""
    wishes = {"alternatives": (Window(at(0), at(47)),), "ready": at(5)}
    booked = boxes("H", 8, 30, 5, 5), boxes("R", 8, 10, 5, 5, quotas=["reefer"])
    rules = {
        "train": RAILWAY["train"] | {"quota": {"reefer": 6}},
        "cargo": {"default": {"early": 1, "late": 1}},
        "road": {"cost_per_teu": 50},
        "routes": [OUT | {"load_minutes": 60}, BACK],
    }
    return railway(*(replace(each, **wishes) for each in booked), **(rules | service))


@pytest.fixture(scope="module")
def plans():
    return plans_by_rule(with_every_rule())


def test_each_step_costs_what_it_does_by_hand(plans):
    assert step_table(plans)[["step", "total_cost", "empty_trains", "finding"]].to_numpy().tolist() == [
        [THESIS, 100, 0, ""],
        ["+ paths", 100 + 16 * 0.5, 0, "proved dearer"],  # the 05:30
        ["+ cut-offs", 100 + 16 * 11.5, 0, "proved dearer"],  # the 16:30
        ["+ weight", 200 + 8 * 11.5 + 8 * 24.5, 0, "proved dearer"],  # one waits for the next 05:30
        ["+ quotas", 100 + 8 * 11.5 + 8 * 50, 0, "proved dearer"],  # R goes by road
        ["+ sets", 200 + 8 * 11.5 + 8 * 50, 1, "proved dearer"],
        ["+ splitting", 200 + 14 * 11.5 + 2 * 50 + 5, 1, "proved cheaper"],  # all but two of R's boxes board
    ]


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ("paths", "on 1 of its 1 train, with 2 bookings at fault. For one: H cannot leave on Mon 4 Jan 05:00"),
        ("cut-offs", "H cannot leave on Mon 4 Jan 05:30"),
        ("weight", "carries 320 t"),
        ("quotas", "carries 8 reefer boxes"),
        ("sets", "on 1 of its 1 train"),
        ("splitting", "is still legal"),
    ],
)
def test_each_rule_faults_the_plan_before_it(plans, rule, fault):
    assert fault in findings.what_breaks(steps_between(plans)[rule])


def test_a_plan_that_the_sets_can_work_is_not_faulted_for_naming_none():
    there_and_back = railway(boxes("A", 10, 10, 5, 6), boxes("B", 10, 10, 10, 10, "import"))
    assert "happens to keep" in findings.what_breaks(steps_between(plans_by_rule(there_and_back))["sets"])


def test_loose_bounds_prove_nothing(plans):
    weight = steps_between(plans)["weight"]  # from 284 to 488

    def with_bounds(before, after):
        step = replace(weight, before=replace(weight.before, lower_bound=before))
        step = replace(step, after=replace(weight.after, lower_bound=after))
        return step.finding, findings.what_it_costs(step)

    assert with_bounds(280, 480)[1].endswith("the rule costs between 196 and 208.")
    finding, sentence = with_bounds(280, 250)
    assert finding == "within search noise" and sentence.endswith("from nothing to a cost of 208.")
    finding, sentence = with_bounds(280, 0)
    assert finding == "not proved, for lack of a bound" and "noise" not in sentence
    assert with_bounds(284, 488)[1].endswith("exactly what the rule costs.")


@pytest.mark.parametrize(("more", "says"), [(0, "makes no difference"), (76_557, "That is 766 (0.8%) more")])
def test_a_small_step_between_large_totals(plans, more, says):
    def costing(cents):
        verdict = replace(plans[THESIS].verdict, train_cents=cents)
        return replace(plans[THESIS], verdict=verdict, lower_bound=cents / 100)

    large = {THESIS: costing(10**7), "quotas": costing(10**7 + more)}
    assert says in findings.what_it_costs(steps_between(large)["quotas"])
    assert "765.57" not in table(step_table(large))
    assert ".57" not in rule_costs(step_table(large)).data["note"][1]


def test_stranding_is_never_called_a_saving():
    plans = plans_by_rule(with_every_rule(road=None))
    quotas = step_table(plans).set_index("step").loc["+ quotas"]
    assert (quotas["stranded_teu"], quotas["finding"]) == (8, "costs do not compare")
    assert "from 0 to 8 TEU" in findings.what_it_costs(steps_between(plans)["quotas"])
    assert "8 TEU stranded" in rule_costs(step_table(plans)).to_json()


def test_rules_that_a_week_lacks_are_skipped():
    week = railway(sets=[])
    weeks = weeks_by_rule(week)
    assert list(weeks) == [THESIS, "paths", "weight", "splitting"] and weeks["splitting"] is week
    assert rules_beyond_the_thesis(weeks[THESIS]) == ["several routes (routes)"]
    assert list(weeks_by_rule(sample("six"))) == [THESIS]


def test_a_pin_to_a_path_strands_nothing_on_the_hour():
    week = railway(replace(boxes("A", 10, 10, 0, 24), pinned=clock(5, 30)))
    assert {result.stranded_teu for result in plans_by_rule(week).values()} == {0}


def test_the_excerpts_say_what_the_service_does():
    sets = [{"name": name, "at": "Depot", "free_from": "2027-01-04 06:00"} for name in AWKWARD]
    paths = [{"route": "export", "days": "Mon-Tue", "time": "05:42", "quota": {"IMO class": 0}, "fee": 1.5}]
    service = with_every_rule(sets=sets, paths=paths).service
    read = {rule: tomllib.loads(excerpt(service, rule)) for rule in (THESIS, *RULES)}
    again = Service.parse(read[THESIS] | read["paths"] | {"sets": read["sets"]["sets"]})
    assert (again.paths, again.sets) == (service.paths, service.sets[:2])
    assert read["quotas"] == {"train": {"quota": {"reefer": 6}}, "paths": [{"quota": {"IMO class": 0}}]}
    assert read["cut-offs"]["routes"][0]["load_minutes"] == 60
