"""Boxes, sizes and prices."""

import pytest

from tests.io.exports import CLEAN, as_csv, as_workbook, grid, read, reads_cleanly, refusal_of, warnings_of


@pytest.mark.parametrize(
    ("long", "short"),
    [
        ("4510", "2210"),
        ("4232", "2200"),
        ("L5G1", "22R1"),
        ("9510", "20 ft dry"),
        ("D40H", "D20"),
        ("HC40", "DV20"),
        ("40' High Cube Reefer", "20' Standard"),
        ("40DR96", "20' 8'6\""),
        ("FEU", "TEU"),
    ],
)
def test_sizes(long, short):
    assert reads_cleanly(grid(size=[long, short, long]))


@pytest.mark.parametrize("size", ["30", "20/40", "2027", "53HC", "20 pallets", "400"])
def test_any_other_size_is_refused(size):
    assert "row 3, column 'size'" in refusal_of(grid(size=[40, size, 40]))


@pytest.mark.parametrize(
    "pattern", ["{}x{}HC", "{} X {}'", "{}×{}", "{}*{}GP", "{1}DC x {0}", "{}/{}DV", "{1}GP({0})"]
)
def test_a_count_and_a_size_in_one_cell(pattern):
    cells = [pattern.format(*pair) for pair in ((9, 40), (14, 20), (7, 40))]
    assert reads_cleanly(grid("size", containers=cells))
    assert reads_cleanly(grid("size", "containers", Equipment=cells))
    assert reads_cleanly(grid(size=cells)) and reads_cleanly(grid(containers=cells))
    assert "column 'Volume': It seems to hold container sizes" in refusal_of(grid("size", Volume=cells))


def test_several_sizes_in_one_cell_add_up():
    week = read(grid("size", containers=["2x20 + 3x40HC", "4x40, 1x45", "3"]))
    assert [(each.teu, each.teu_per_box) for each in week.booked] == [(8, None), (10, 2), (3, 1)]
    assert "row 4, column 'size': With no size" in str(week.reading.warnings[0])


def test_columns_that_disagree_are_refused():
    assert "does not agree with 8x40" in refusal_of(grid(size=["8x40", 20, 40]))
    assert "does not agree with 9x20" in refusal_of(grid(containers=["9x20", 14, 7]))
    assert "Its 9 boxes are 18 TEU" in refusal_of(grid(teu=[17, 14, 14]))


@pytest.mark.parametrize("label", ["Qty (MT)", "Quantity [kg]", "Units (pallets)", "Qty (tonnes)"])
def test_a_weight_is_never_a_count(label):
    assert "unit is not the one needed" in refusal_of(grid("containers", **{label: [17, 38, 21]}))
    assert reads_cleanly(grid("containers", **{label: [17, 38, 21], "No. of boxes": [9, 14, 7]}))


@pytest.mark.parametrize(("label", "unit"), [("UOM", "TEU"), ("U/M", "KGM"), ("Base Unit of Measure", "M3")])
def test_any_unit_but_boxes_is_a_warning(label, unit):
    assert "row 3, column 'containers'" in warnings_of(grid(**{label: ["EA", unit, "Cntr"]}))


def test_a_title_or_a_format_may_give_the_unit():
    assert "another unit" in warnings_of([["Quantities in metric tonnes"], *grid()])
    assert "another unit" in warnings_of(
        as_workbook(grid(), lambda sheet: setattr(sheet["C2"], "number_format", '0 "MT"'))
    )
    assert "in thousands" in warnings_of([["Prices in THB '000"], *grid()])
    assert "by the box" in warnings_of(grid(Basis=["per TEU"] * 3))


def test_a_weight_beside_the_teu_is_carried_through():
    assert read(grid("containers", teu=[18, 14, 14], **{"Qty (MT)": [200, 150, 120]})).booked == CLEAN.booked


def test_a_free_road_is_a_warning():
    assert "row 2, column 'road_cost', value '0'" in warnings_of(grid(road_cost=[0, 9400, 9800]))


def test_a_quantity_that_may_be_a_weight_is_a_warning():
    assert "which unit" in warnings_of(grid("containers", Quantity=[17, 38, 21], Cntrs=[9, 14, 7]))
    assert "another unit" in warnings_of(grid("containers", Quantity=[17, 38, 21], UOM=["MT"] * 3))


@pytest.mark.parametrize(("mark", "separator"), [(".", "\t"), (".", ","), (",", ";"), (",", "|")])
def test_counts_with_three_decimals(mark, separator):
    export = as_csv(grid(containers=[f"{boxes}{mark}000" for boxes in (9, 14, 7)]), separator)
    assert read(export).teu == 46 and "three decimals" in warnings_of(export)
    assert reads_cleanly(export, rules=f'decimal = "{mark}"')


def test_a_guess_at_thousands_is_a_warning():
    assert reads_cleanly(grid(road_cost=["12,500", "9,400", "9,800"]))
    assert "read as marking thousands" in warnings_of(as_csv(grid(road_cost=["12.500", 9400, 9800]), "\t"))


@pytest.mark.parametrize("price", ["$260", "260 USD", "€260", "260,00 €", "US$ 260", "RM 428", "428 zł"])
def test_a_price_in_another_currency_is_refused(price):
    assert "row 2, column 'road_cost'" in (said := refusal_of(grid(road_cost=[price, 9400, 9800])))
    assert "another currency" in said


def test_the_services_own_currency_is_fine():
    assert reads_cleanly(
        grid(
            road_cost=["฿12500", "THB 9400", "9800 บาท"],
            Currency=["THB"] * 3,
            **{"Invoice currency": ["USD"] * 3},
        )
    )


def test_another_currency_named_elsewhere_is_a_warning():
    def in_format(shown):
        return as_workbook(grid(), lambda sheet: setattr(sheet["H3"], "number_format", shown))

    assert "currency USD" in warnings_of(grid("road_cost", **{"Road cost (USD)": [1, 2, 3]}))
    assert "row 3, column 'road_cost': The file names the currency EUR" in warnings_of(
        grid(Cur=["THB", "EUR", "THB"])
    )
    assert "currency EUR" in warnings_of([["Prices in EUR"], *grid()])
    assert "currency €" in warnings_of(in_format("#,##0 [$€-407]"))
    assert reads_cleanly(in_format("[$-th-TH]#,##0"))
