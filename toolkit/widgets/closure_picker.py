"""Choose when, and on a railway where, the line is closed."""

from datetime import timedelta
from typing import Any

import ipywidgets as w

from toolkit.model.findings import refusal
from toolkit.model.units import HOUR, MINUTE, short_date, when
from toolkit.model.week import Week
from toolkit.widgets.base import FIELD


class ClosurePicker:
    """A stretch of hours, with both of its ends included. Choosing a first day closes that whole day."""

    def __init__(self, week: Week) -> None:
        midnights = (week.start + hour * HOUR for hour in range(0, week.service.hours, 24))
        days = [(short_date(midnight), midnight) for midnight in midnights]
        last_minute = 59 if week.service.has_paths else 0  # a path may leave at any minute of the last hour
        routes = [("every route", ""), *((route.name, route.name) for route in week.service.routes)]
        wide, narrow = FIELD | {"layout": {"width": "290px"}}, {"layout": {"width": "80px"}}
        self.first_day = w.Dropdown(options=[("no day", ""), *days], description="Close the line from", **wide)
        self.last_day = w.Dropdown(options=days, description="up to and including", **wide)
        self.first_hour = w.Dropdown(options=_hours(0), tooltip="First hour closed", **narrow)
        self.last_hour = w.Dropdown(options=_hours(last_minute), index=23, tooltip="Last hour closed", **narrow)
        self.route = w.Dropdown(options=routes, description="on", **(FIELD | {"layout": {"width": "374px"}}))
        self.first_day.observe(self._follow_first_day, "value")
        self._follow_first_day()
        rows = [w.HBox([self.first_day, self.first_hour]), w.HBox([self.last_day, self.last_hour])]
        self.widget = w.VBox([*rows, self.route] if week.service.routes[1:] else rows)

    def _follow_first_day(self, _: object = None) -> None:
        for field in (self.first_hour, self.last_day, self.last_hour, self.route):
            field.disabled = not self.first_day.value
        self.last_day.value = self.first_day.value or self.last_day.value

    def change(self) -> dict[str, dict[str, Any]]:
        """The closure by its name, if there is one."""
        if not self.first_day.value:
            return {}
        first, last = self.first_day.value + self.first_hour.value, self.last_day.value + self.last_hour.value
        if last < first:
            message = f"The closure would end on {when(last)}, before it begins on {when(first)}."
            raise refusal("", message, "For a night, end it on the next day.")
        is_one_day = (first.date(), first.hour, last.hour) == (last.date(), 0, 23)
        stretch = short_date(first) if is_one_day else f"{when(first)} to {when(last)}"
        closure = {"first": first, "last": last}
        if route := self.route.value:
            return {f"{stretch} closed on {route}": {"closures": [closure | {"routes": [route]}]}}
        return {f"{stretch} closed": {"closures": [closure]}}


def _hours(minute: int) -> list[tuple[str, timedelta]]:
    return [(f"{hour:02}:{minute:02}", hour * HOUR + minute * MINUTE) for hour in range(24)]
