"""What a person must know about her input before she trusts anything made from it."""

from markupsafe import Markup

from toolkit.charts.theme import ORANGE, RED
from toolkit.display.prose import WRAPPER, Html
from toolkit.model.week import Week

MOST_REMARKS = 10  # of each kind
BOX = Markup(
    '<div style="white-space:pre-wrap;overflow-wrap:anywhere;line-height:1.4;max-width:70em;'
    'border-left:4px solid {};padding-left:8px;margin:4px 0">{}</div>'
)


def boxed(text: str, colour: str = RED) -> Html:
    return Html(WRAPPER.format(BOX.format(colour, text)))


def remarks(week: Week) -> Html:
    """The alarms, the rows left out and the warnings. Empty if there are none."""
    reading, boxes = week.reading, []
    for kind, findings, colour in (
        ("Check this first", reading.alarms, RED),
        ("Left out", reading.skipped, RED),
        ("Warning", reading.warnings, ORANGE),
    ):
        lines = [f"{kind}: {finding}" for finding in findings[:MOST_REMARKS]]
        if len(findings) > MOST_REMARKS:
            lines.append(f"And {len(findings) - MOST_REMARKS:,} more.")
        if lines:
            boxes.append(boxed("\n".join(lines), colour))
    return Html(Markup().join(boxes))
