"""Move a booking's price, or step the ascent, and watch the lower bound."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as w
from markupsafe import Markup

from toolkit.charts.theme import Chart
from toolkit.display.prose import WRAPPER, Html
from toolkit.model.week import Week
from toolkit.teaching.bound import commentary, tables
from toolkit.teaching.bound.ascent import Ascent
from toolkit.teaching.bound.pricing import market_for
from toolkit.teaching.pictures.bound import price_board
from toolkit.widgets.base import Canvas, Control

STEPS = {"One step": 1, "Ten steps": 10, "Fifty steps": 50}
STEPS_IN_STILL = 50
CAPTION = Markup(
    '<div style="line-height:1.5;min-height:5em;max-width:820px"><b style="font-size:115%">{}</b> <br>{}</div>'
)


class PriceBoard(Control):
    """`week` has at most 20 bookings. `seed` is for the search that finds its best plan."""

    def __init__(self, week: Week, seed: int = 1) -> None:
        self._market = market_for(week, seed)
        self._ascent, self._is_redrawing = Ascent(self._market), False

    def still(self) -> Sequence[Any]:
        ascent = Ascent(self._market)
        news = commentary.steps_taken(ascent, ascent.climb(STEPS_IN_STILL), STEPS_IN_STILL)
        return _caption(ascent, news), _chart(ascent)

    def build(self) -> w.Widget:
        bookings = [(name, number) for number, name in enumerate(self._market.names)]
        self.booking = w.Dropdown(options=bookings, description="Booking", layout={"width": "240px"})
        self.price = w.FloatSlider(
            description="Price",
            step=self._market.tick / 100,
            readout_format=".0f" if self._market.tick == 100 else ".2f",
            continuous_update=False,
            layout={"width": "560px"},
        )
        self.buttons = {name: w.Button(description=name) for name in (*STEPS, "Reset")}
        for name, steps in STEPS.items():
            self.buttons[name].on_click(partial(self._climb, steps))
        self.buttons["Reset"].on_click(self._reset)
        self.booking.observe(self._show_price, "value")
        self.price.observe(self._set_price, "value")
        self.caption, self.canvas = w.HTML(), Canvas(520)
        self._reset()
        ascent = w.HBox([w.Label("Subgradient ascent"), *self.buttons.values()])
        return w.VBox([w.HBox([self.booking, self.price]), ascent, self.caption, self.canvas])

    def _reset(self, _: object = None) -> None:
        self._ascent = Ascent(self._market)
        self._redraw(f"These are the flat tariff's prices. {commentary.who_is_taken(self._ascent.now)}")

    def _climb(self, steps: int, _: object) -> None:
        self._redraw(commentary.steps_taken(self._ascent, self._ascent.climb(steps), steps))

    def _set_price(self, _: object) -> None:
        before, booking, price = self._ascent.now, self.booking.value, round(100 * self.price.value)
        if not self._is_redrawing and price != before.prices[booking]:
            self._ascent.set_price(booking, price)
            self._redraw(commentary.price_change(before, self._ascent.now, booking))

    def _show_price(self, _: object = None) -> None:
        """The slider's range grows with the price, since the ascent may take that anywhere."""
        market, booking = self._market, self.booking.value
        price, usual = self._ascent.now.prices[booking], market.tariff * market.teu[booking]
        self._is_redrawing = True  # a narrower range drags the value along, and that is no student's move
        with self.price.hold_sync():
            self.price.min = min(0, price - usual // market.tick // 2 * market.tick) / 100
            self.price.max = max(2 * usual, price + usual // 2) / 100
            self.price.value = price / 100
        self._is_redrawing = False

    def _redraw(self, news: str) -> None:
        self._show_price()
        self.caption.value = str(_caption(self._ascent, news))
        self.canvas.draw(partial(_chart, self._ascent))


def _caption(ascent: Ascent, news: str) -> Html:
    return Html(WRAPPER.format(CAPTION.format(commentary.standing(ascent), news)))


def _chart(ascent: Ascent) -> Chart:
    now, currency = ascent.now, ascent.market.week.service.currency
    return price_board(tables.history(ascent), tables.prices(now), tables.knapsacks(now), currency)
