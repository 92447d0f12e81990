"""Which weeks each engine can plan."""

from toolkit.model.findings import refusal
from toolkit.model.loads import KILOGRAMS, QUOTA
from toolkit.model.week import Week


def rules_beyond_the_thesis(week: Week) -> list[str]:
    """Paths, cut-offs and curves are not among them: they only change the slots and their prices."""
    service = week.service
    rules = {
        "several routes (routes)": len(service.routes) > 1,
        "weight limits (max_tonnes)": KILOGRAMS in week.resources,
        "quotas (quota)": any(resource.startswith(QUOTA) for resource in week.resources),
        "splitting (split_cost)": service.may_split,
        "train sets (sets)": bool(service.sets),
    }
    return [rule for rule, is_used in rules.items() if is_used]


def require_thesis_model(week: Week) -> None:
    if rules := rules_beyond_the_thesis(week):
        listed = " and ".join(filter(None, [", ".join(rules[:-1]), rules[-1]]))
        raise refusal(
            "engine",
            f"This week has {listed}, which cls, the thesis's search, lacks.",
            "Plan it with hybrid or mip.",
        )


def is_corridor(week: Week) -> bool:
    """Whether its routes have nothing to do with one another, and carry whole bookings limited by TEU alone."""
    service = week.service
    if service.sets or service.may_split or week.resources[1:] or not week.slots:
        return False
    routes = [route.name for route in service.all_routes]
    return all(sum(map(limit.applies_to, routes)) == 1 for limit in service.limits)
