"""Using a control in the browser."""

PICTURE = "box => box.querySelector('canvas')?.toDataURL() ?? box.querySelector('svg.marks')?.outerHTML ?? ''"


def picture(control, unlike=""):
    """The control's chart, once it has drawn something other than `unlike`."""
    changed = f"([box, old]) => (now => now.length > 5000 && now != old && now)(({PICTURE})(box))"
    return control.page.wait_for_function(changed, arg=[control.element_handle(), unlike]).json_value()


def press(control, name):
    control.locator("button").get_by_text(name, exact=True).click()
