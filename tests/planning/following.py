"""Follows a remedy as a planner would, from its words alone."""

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from toolkit.checker import FaultKind, check
from toolkit.model.booking import Window
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.railway import Path, TrainSet
from toolkit.model.slots import SlotOverride
from toolkit.model.units import DAYS, when
from toolkit.planning.wording import limit_name

TIME = r"\w{3} \d+ \w{3} \d\d:\d\d"
TRAIN = rf"({TIME})(?: \(([^)]*)\))?"
CARGO = r"(?:(\d+) box(?:es)? of )?([\w/]+)(?: \(([^)]*)\))?"


def followed(result, row):
    """The verdict of the whole checker on a plan and a week changed as the words say, and in no other way."""
    desk = _Desk(result, row)
    for words in row.remedy.split(". Or ")[0].split("; "):
        desk.follow(words)
    return desk.verdict()


class _Desk:
    def __init__(self, result, row):
        self.week, self.service, self.name = result.week, result.week.service, row.booking
        self.bookings, self.overrides = (
            {each.id: each for each in self.week.bookings},
            dict(self.week.overrides),
        )
        self.route = self.week.route(self.bookings[self.name].route).name
        self.home, self.sets = None if pd.isna(row.departure) else row.departure, dict(result.full_plan.sets)
        self.raised, self.teu = {}, Counter()
        for each in result.bookings.to_dict("records"):
            departure = None if pd.isna(each["departure"]) else each["departure"].to_pydatetime()
            self.teu[each["booking"], each.get("container", ""), departure] += each["teu"]

    def follow(self, words):
        words = words[0].lower() + words[1:]
        if "split_oversize" in words:
            self._split()
        if "let it be split" in words:
            self._change(self.name, splittable=True)
        elif path := re.fullmatch(rf"get a path on ({TIME})", words):
            time = self._time(path[1])
            new = Path(route=self.route or None, days=[DAYS[time.weekday()]], time=time.time())
            self._serve(paths=(*self.service.paths, new))
        elif "send it by road" in words:
            self._change(self.name, must_go=False, pinned=None)
        else:
            who, train = self._board(words)
            self._concede_for_the_customer(words, who, train.departure)
            self._concede_for_the_railway(words, train)
            self._work(words, train)

    def verdict(self):
        service = self.service.model_copy(
            update={"bookings": self.service.bookings.model_copy(update={"split_oversize": False})}
        )
        week = replace(
            self.week, service=service, booked=tuple(self.bookings.values()), overrides=self.overrides
        )
        assert min(self.teu.values()) >= 0
        rows = tuple(Placement(name, time, box, teu) for (name, box, time), teu in (+self.teu).items())
        verdict = check(week, Plan(rows, self.sets))
        return replace(verdict, breaches=tuple(each for each in verdict.breaches if not self._is_raised(each)))

    def _is_raised(self, fault):
        """No file raises a set's figures for one train, so the load must be just what the remedy asks for."""
        asked = self.raised.get(fault.train, ())
        return fault.kind == FaultKind.OVERLOAD and any(f"carries {load}" in fault.sentence for load in asked)

    def _split(self):
        whole = self.bookings.pop(self.name)
        self.teu = Counter({key: teu for key, teu in self.teu.items() if key[0] != self.name})
        for part in self.week.parts(whole):
            self.bookings[part.id] = part
            self.teu.update({(part.id, lot.container, None): lot.teu for lot in part.lots})

    def _board(self, words):
        subject = r"(?:(\d+) of its boxes(?: \(([^)]*)\))?|([\w/]+))"
        pattern = rf"(?:put {subject} on [^,]*?|extra train (?:for {subject} )?on )({TIME})"
        found = re.search(pattern, words).groups()
        boxes, which, who = (first or second for first, second in zip(found[:3], found[3:6], strict=True))
        who, time = self.name if who in (None, "it") else who, self._time(found[6])
        self._move(who, self.home, time, boxes, which)
        if company := re.search(r"together with (.*?)(?:, worked by|\.?$)", words):
            self._load(company[1], time)
        if other := re.search(rf"and move {CARGO} to ({TIME})", words):
            self._move(other[2], time, self._time(other[4]))
        return who, TrainId(time, self.route)

    def _load(self, cargo, time):
        for boxes, name, which in re.findall(CARGO, cargo):
            self._move(name, None, time, boxes, which)

    def _move(self, name, old, new, boxes=None, which=None):
        lots = self.bookings[name].lots
        named = {
            box: int(number or 1)
            for number, box in re.findall(r"(?:(\d+) of )?([#\w]+)", (which or "").removeprefix("all but "))
        }
        if which and which.startswith("all but "):
            there = {lot.container: self.teu[name, lot.container, old] // lot.step for lot in lots}
            named = {box: number - named.get(box, 0) for box, number in there.items()}
        if boxes and len(lots) == 1:
            named = {lots[0].container: int(boxes)}
        for lot in lots:
            teu = named.get(lot.container, 0) * lot.step if named else self.teu[name, lot.container, old]
            self.teu.update({(name, lot.container, old): -teu, (name, lot.container, new): teu})

    def _concede_for_the_customer(self, words, who, time):
        if "accept another time" in words:
            self._change(who, alternatives=(*self.week.windows(self.bookings[who]), Window(time, time)))
        if "lift its pin" in words:
            self._change(who, pinned=None, must_go=True)
        booking = self.bookings[who]
        if stated := re.search(rf"ready by ({TIME})", words):
            ready = min(self._time(stated[1]), booking.ready)
            self._change(
                who, ready=ready, preferred=Window(ready, ready) if booking.open_ended else booking.preferred
            )
        for phrase, field in (("deadline to", "deadline"), ("cut-off moved to", "arrive_by")):
            if stated := re.search(rf"{phrase} ({TIME})", words):
                self._change(who, **{field: max(self._time(stated[1]), getattr(booking, field))})

    def _concede_for_the_railway(self, words, train):
        for load, *other in re.findall(rf"minimum load for (?:a train of (\d+)|the train of {TRAIN})", words):
            self._override(train if load else self._train(*other), min_load=int(load or 0))
        for other in re.findall(rf"get the path of {TRAIN}", words):
            self._override(self._train(*other), status=None)
        for other in re.findall(rf"closure \([^)]*\) for (?:one train|the train of {TRAIN})", words):
            time = self._time(other[0]) if other[0] else train.departure
            self._serve(closures=tuple(each for each in self.service.closures if not each.covers(time)))
        self.raised[train] = re.findall(r"raise one train's .*? to ([\d,.]+ \w+)", words)
        limits = []
        for limit, stated in zip(self.service.limits, self.week.service.limits, strict=True):
            figures = map(int, re.findall(rf"{re.escape(limit_name(stated))} to (\d+)", words))
            limits.append(limit.model_copy(update={"trains": max([limit.trains, *figures])}))
        self._serve(limits=tuple(limits))
        if "sets_end_as_begun = false" in words:
            self._serve(sets_end_as_begun=False)

    def _work(self, words, train):
        if not (worked := re.search(r"worked by ([\w ]+)(.*)", words)):
            return
        if terminal := re.search(r"add a set at (\w+)", words):
            self._serve(sets=(*self.service.sets, TrainSet(name=worked[1], at=terminal[1])))
        workings, _, dropped = worked[2].partition("no longer runs")
        for other in re.findall(TRAIN, dropped):
            del self.sets[self._train(*other)]
        self.sets[train] = worked[1]
        for cargo, *other in re.findall(rf"(?:empty|with (.*?)) on {TRAIN}", workings):
            self.sets[self._train(*other)] = worked[1]
            self._load(cargo, self._train(*other).departure)

    def _override(self, train, **fields):
        self.overrides[train] = replace(self.overrides.get(train, SlotOverride()), **fields)

    def _change(self, name, **fields):
        self.bookings[name] = replace(self.bookings[name], **fields)

    def _serve(self, **values):
        self.service = self.service.model_copy(update=values)

    def _train(self, time, route):
        return TrainId(self._time(time), route)

    def _time(self, words):
        years = (
            pd.Timestamp(f"{words[4:-6]} {self.week.start.year + shift} {words[-5:]}") for shift in (0, -1)
        )
        return next(time.to_pydatetime() for time in years if when(time) == words)
