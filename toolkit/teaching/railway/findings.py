"""What each step of the lesson shows, in sentences computed from its plans."""

from collections.abc import Sequence

from toolkit.model.loads import TEU
from toolkit.model.units import count, money
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.studies.differences import NO_BOUND, NOISE
from toolkit.teaching.railway.rules import CUT_OFFS, QUOTAS, SETS, SPLITTING, WEIGHT
from toolkit.teaching.railway.steps import Step, empty_trains
from toolkit.teaching.wording import listed

NO_PLAN = "The search found no legal plan, which is no proof that none exists."


def plan_in_words(result: Result, subject: str = "The plan") -> str:
    if (verdict := result.verdict) is None:
        return NO_PLAN
    empty = f" ({empty_trains(result):,} empty)" if empty_trains(result) else ""
    doings = [f"runs {count(verdict.trains, 'train')}{empty}"]
    places = ({each.departure for each in own} for own in result.full_plan.by_booking().values())
    if split := sum(len(own) > 1 for own in places):
        doings.append(f"splits {count(split, 'booking')}")
    if verdict.road_teu:
        doings.append(f"sends {verdict.road_teu:,} TEU by road")
    if verdict.stranded_teu:
        doings.append(f"strands {verdict.stranded_teu:,} TEU")
    total = money(verdict.total_cost, result.week.service.currency)
    return f"{subject} {listed(doings)}, for a total of {total}."


def what_breaks(step: Step) -> str:
    if step.before.verdict is None:
        return "The step before has no plan to check."
    if not step.breaches:
        is_freedom = step.rule is SPLITTING
        return f"The plan so far {'is still legal' if is_freedom else 'happens to keep this rule'}."
    trains = {breach.train for breach in step.breaches if breach.train}
    bookings = {breach.booking for breach in step.breaches if breach.booking}
    where = f"on {len(trains):,} of its {count(step.before.verdict.trains, 'train')}"
    where += f", with {count(len(bookings), 'booking')} at fault" if bookings else ""
    even = "Even with the best roster that could be found for its trains, the" if step.rule is SETS else "The"
    return f"{even} plan so far fails the checker {where}. For one: {step.breaches[0].sentence}"


def what_it_costs(step: Step) -> str:
    before, after, currency = step.before, step.after, step.after.week.service.currency
    if before.stranded_teu is None or after.stranded_teu is None:
        return "There are not two plans to compare, so this step has no price."
    if (difference := step.difference) is None:
        return (
            f"The stranded cargo goes from {before.stranded_teu:,} to {after.stranded_teu:,} TEU. "
            "It adds nothing to a total, so the two totals do not compare."
        )
    found = "That is the same as before."
    if difference:
        share = f" ({abs(difference) / before.total_cost:.1%})" if before.total_cost else ""
        way = "more" if difference > 0 else "less"
        found = f"That is {_amount(step, abs(difference), currency)}{share} {way} than before."
    return " ".join(filter(None, [found, _what_is_proved(step), _proviso(step), _why_it_may_save(step)]))


def _amount(step: Step, amount: float, currency: str = "") -> str:
    return money(amount, currency, beside=step.after.total_cost or 0)


def _proviso(step: Step) -> str:
    if step.before.strands_least and step.after.strands_least:
        return ""
    return "The bounds speak only of plans that strand no more than these, and less may be possible."


def _what_is_proved(step: Step) -> str:
    least, most = step.proved_range
    low, high = _amount(step, abs(least)), _amount(step, abs(most))
    if least == most == 0:
        return "The bounds prove that the rule makes no difference to this week's cost."
    if least == most:
        return f"The bounds prove that this is exactly what the rule {'costs' if least > 0 else 'saves'}."
    if low == high and least * most > 0:
        return f"The bounds prove that the rule {'costs' if least > 0 else 'saves'} about {low}."
    if least > 0:
        return f"The bounds prove that the rule costs between {low} and {high}."
    if most < 0:
        return f"The bounds prove that it saves between {high} and {low}."
    if step.finding == NO_BOUND:
        return f"It is {NO_BOUND}."
    lowest = f"a saving of {low}" if least else "nothing"
    highest = f"a cost of {high}" if most else "nothing"
    return f"It is within search noise: the bounds allow anything from {lowest} to {highest}."


def _why_it_may_save(step: Step) -> str:
    """A rule that seems only to restrict can also bring something with it."""
    week = step.after.week
    usual = week.service.train.room
    if step.rule is SETS and any(
        each.room.get(resource, most) != most for each in week.service.sets for resource, most in usual.items()
    ):
        return f"It also counts the sets' own figures: until now, a train took the {usual[TEU]} TEU of [train]."
    is_timed_from_loading = (b.open_ended and week.route(b.route).load_minutes for b in week.bookings)
    if step.rule is CUT_OFFS and any(is_timed_from_loading):
        return "Lateness now counts from the end of loading, which lowers it."
    return ""


def in_all(steps: Sequence[Step]) -> str:
    if not steps:
        return "This week has no rule beyond the thesis's model."
    first, last, currency = steps[0].before, steps[-1].after, steps[-1].after.week.service.currency
    sentences = ["The first plan and the last do not carry the same cargo, so their totals do not compare."]
    if first.total_cost is not None and last.total_cost is not None and first.stranded_teu == last.stranded_teu:
        sentences = [
            f"The plan on the thesis's model costs {money(first.total_cost, currency)}, and the one that "
            f"keeps every rule {money(last.total_cost, currency)}."
        ]
    if dearer := [step.rule.name for step in steps if step.finding == "proved dearer"]:
        sentences.append(f"A higher cost is proved for {listed(dearer)}.")
    if unsettled := [step.rule.name for step in steps if step.finding in (NOISE, NO_BOUND)]:
        sentences.append(f"This run leaves the price of {listed(unsettled)} open. More effort may settle it.")
    if fees := float(last.week.service.weekly_fees):
        sentences.append(f"Fees for paths and sets, {money(fees, currency)} a week, are in none of the totals.")
    return " ".join(sentences)


def skipped(rule: str, week: Week) -> str:
    key = {WEIGHT.name: "max_tonnes", QUOTAS.name: "quota"}.get(rule)
    if key and any(getattr(each, key) for each in week.service.sets):
        return "On this railway only the sets state such a limit, so it comes with them."
    return "This railway has no such rule, so the plan stays as it is."
