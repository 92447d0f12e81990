"""Which weeks the lessons on the thesis's search can follow."""

from dataclasses import replace

from toolkit.engines.scope import rules_beyond_the_thesis
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.teaching.wording import listed

TRAIN_FIGURES = {"capacity", "min_load", "cost"}
WAY_ON = "The lesson 13-a-real-railway takes it from there, and 08-real-week and 09-what-if suit any week."


def beyond_the_thesis(week: Week) -> str:
    """How the week goes beyond the thesis's model, or nothing."""
    rules = rules_beyond_the_thesis(week)
    return f"This lesson follows the thesis's model, and the week adds {listed(rules)}." if rules else ""


def require_thesis_week(week: Week) -> None:
    if obstacle := beyond_the_thesis(week):
        raise refusal(week.title, obstacle, WAY_ON)
    if not week.slots:
        raise refusal(week.title, "The service holds no path in this week, so there is nothing to search.")


def thesis_week(week: Week) -> Week:
    """The same problem, with its one route's figures moved to [train], of which the lessons speak."""
    require_thesis_week(week)
    service, route = week.service, week.route()
    if not (own := route.model_dump(include=TRAIN_FIGURES, exclude_none=True)):
        return week
    moved = {
        "train": service.train.model_copy(update=own),
        "routes": (route.model_copy(update=dict.fromkeys(own)),),
    }
    return replace(week, service=service.model_copy(update=moved))
