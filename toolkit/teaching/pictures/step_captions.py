"""The words above and below the picture of a step. Their styles are inline, as JupyterLab has no page.css."""

from jinja2 import Environment
from markupsafe import Markup

from toolkit.charts.theme import GREEN, RED
from toolkit.display.prose import WRAPPER, Html
from toolkit.teaching.frames import Frame
from toolkit.teaching.quiz import Quiz

MOST_FIXINGS_LISTED = 8
TEMPLATES = Environment(autoescape=True)
TEMPLATES.filters["figure"] = "{:,}".format
TEMPLATES.globals |= {
    "green": GREEN,
    "red": RED,
    "badge": "color:white;padding:1px 8px;border-radius:3px;white-space:nowrap",
}

# Its least height is fixed, so that the chart below stays still.
CAPTION = TEMPLATES.from_string(
    """<div style="line-height:1.45;min-height:13.5em;max-width:820px">
<div><b>Round {{ frame.round }}</b> ({{ frame.trains }} train{{ "" if frame.trains == 1 else "s" }}),
{% if frame.is_question %}before iteration {{ (frame.iteration + 1) | figure }}
{%- else %}iteration {{ frame.iteration | figure }}{% endif %} &emsp;
<b>h = {{ frame.h }}</b>
{%- if frame.h_from_limits %} ({{ frame.h_from_limits }} from limits on departures){% endif %},
lowest {{ frame.best_h }} &emsp;
stall counter {{ frame.stall | figure }} of Z = {{ stall_limit | figure }}
<progress value="{{ frame.stall }}" max="{{ stall_limit }}" style="width:90px"></progress>
{% if frame.worse %}&emsp;<b style="{{ badge }};background:{{ red }}">▲ worse</b>{% endif %}</div>
<div style="font-size:1.15em;margin:6px 0;min-height:2.9em">{{ frame.sentence }}</div>
{% for trial in frame.trials %}{% set is_taken = trial.won and not frame.is_question %}
<div{% if is_taken %} style="color:{{ green }};font-weight:bold"{% endif %}>
Flip {{ trial.number }}: {{ trial.flip }}, which gives h{{ trial.number }} = {{
"?" if frame.is_question else trial.h }}{% if is_taken %} ✔ taken{% endif %}</div>
<div style="opacity:0.75;margin-left:3em">{{ trial.ends }}</div>
{% endfor %}</div>"""
)
SCORE = TEMPLATES.from_string(
    """<div style="line-height:1.45;min-height:1.6em;max-width:820px">
<b>Score: {{ quiz.score }} of {{ quiz.answers | length }}</b> &emsp;
{% if answer %}<b style="{{ badge }};background:{{ green if answer.is_right else red }}">
{{- "Right" if answer.is_right else "Wrong" }}</b> {{ answer.explanation }}
{% elif quiz.is_open(step) %}{{ quiz.rule }}
{% else %}This step is no iteration, so there is nothing to guess.{% endif %}
{% if not quiz.is_open(step) and quiz.next_question(step) is none %}No question follows.{% endif %}</div>"""
)
FIXINGS = TEMPLATES.from_string(
    """<div style="line-height:1.45;min-height:20em;max-width:820px">
<b>Prediction, after the thesis: {{ frame.fixed | length or "no" }}
variable{{ " is" if frame.fixed | length == 1 else "s are" }} fixed.</b>
{% for sentence in frame.predictions %}<div>{{ sentence }}</div>{% endfor %}
{% if frame.fixed %}<table style="margin-top:4px"><tr>
{% for name in ("Fixed", "Because", "Which also", "Iterations") %}
<th style="{{ cell }}">{{ name }}</th>{% endfor %}
</tr>{% for fixing in frame.fixed[::-1][:most] %}<tr>
<td style="{{ cell }}">{{ fixing.claim }}</td><td style="{{ cell }}">{{ fixing.why }}</td>
<td style="{{ cell }}">{{ fixing.follows }}</td><td style="{{ cell }};white-space:nowrap">
{{- fixing.fixed_at | figure }} to {{ (fixing.fixed_at + fixing.lasts) | figure }}</td>
</tr>{% endfor %}</table>{% endif %}
{% if frame.fixed[most:] %}<details><summary>And {{ frame.fixed[most:] | length }} older</summary>
{% for fixing in frame.fixed[::-1][most:] %}<div>{{ fixing.claim }}, because {{ fixing.why }}</div>{% endfor %}
</details>{% endif %}</div>"""
)


def caption(frame: Frame, stall_limit: int) -> Html:
    return _wrapped(CAPTION.render(frame=frame, stall_limit=stall_limit))


def score(quiz: Quiz, step: int) -> Html:
    return _wrapped(SCORE.render(quiz=quiz, step=step, answer=quiz.answers.get(step)))


def fixings(frame: Frame) -> Html:
    cell = "text-align:left;vertical-align:top;padding:1px 14px 1px 0"
    return _wrapped(FIXINGS.render(frame=frame, most=MOST_FIXINGS_LISTED, cell=cell))


def _wrapped(escaped: str) -> Html:
    return Html(WRAPPER.format(Markup(escaped)))
