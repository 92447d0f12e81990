import pytest

import toolkit
from toolkit.samples.bundled import make_workspace

SWITCHES = {
    "paths": lambda week: week.service.has_paths,
    "weight": lambda week: week.service.limits_weight,
    "quotas": lambda week: week.service.quotas,
    "splitting": lambda week: week.service.may_split,
    "kinds_of_set": lambda week: week.service.sets,
    "container_rows": lambda week: week.booked[0].lots[0].container.startswith("SYNU"),
    "open_ended": lambda week: week.booked[0].open_ended,
    "road": lambda week: week.road_price(week.booked[0]),
}


@pytest.mark.parametrize(("shape", "routes"), [("one-way", 2), ("shuttle", 2), ("hub", 6), ("ring", 4)])
def test_a_generated_railway_is_the_one_that_its_files_give(tmp_path, shape, routes):
    week = toolkit.generate_railway(shape, 20, terminals=4, kinds_of_set=2, folder=tmp_path)
    assert (
        toolkit.load_week(tmp_path) == week == toolkit.generate_railway(shape, 20, terminals=4, kinds_of_set=2)
    )
    assert (len(week.booked), len(week.service.routes), week.reading.warnings) == (20, routes, ())
    assert len({each.capacity for each in week.service.sets}) == 2


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_rule_has_its_own_switch(switch):
    week = toolkit.generate_railway(bookings=5, **{name: int(name != switch) for name in SWITCHES})
    assert [name for name, has in SWITCHES.items() if not has(week)] == [switch]


def test_a_bad_argument_is_named():
    with pytest.raises(toolkit.InputError, match=r"generate_railway, shape.*'hub'"):
        toolkit.generate_railway("star")


def test_the_starter_railway_reads_as_it_is_and_with_every_comment_taken_up(tmp_path):
    make_workspace(tmp_path)
    week = toolkit.load_week(folder := tmp_path / "my-railway")
    assert (week.teu, len(week.slots), week.reading.warnings) == (138, 18, ())
    head, rest = (folder / "service.toml").read_text().split("format = 2")
    lines = (
        line.removeprefix("# ") if line[2:3] == "[" or " = " in line else line for line in rest.splitlines()
    )
    (folder / "service.toml").write_text(head + "\n".join(lines))
    service = toolkit.load_week(folder).service
    assert (len(service.sets), len(service.timetable), len(service.columns)) == (2, 2, 4)
