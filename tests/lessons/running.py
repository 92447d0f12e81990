"""Runs a notebook's cells in this process, which spares a kernel for each run."""

import re
from dataclasses import dataclass
from pathlib import Path

import nbformat
from altair.utils.schemapi import debug_mode
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display
from IPython.utils.capture import capture_output

from toolkit.charts.screen import MIME_TYPE
from toolkit.samples.bundled import bundled


@dataclass
class Lesson:
    names: dict  # its variables, as the last cell left them
    text: str  # of all that its code showed
    charts: list  # as Vega-Lite

    def numbers(self, pattern):
        """The numbers that stand at each `#` of a phrase, which the text must hold."""
        found = re.search(re.escape(pattern).replace(r"\#", r"([-+]?\d[\d,]*(?:\.\d+)?)"), self.text)
        assert found, f"{pattern!r} is not in: {self.text}"
        return [float(number.replace(",", "")) for number in found.groups()]


def run_lesson(notebook, **parameters):
    """`notebook` is a path, or a bundled one's number."""
    path = notebook if isinstance(notebook, Path) else next(bundled("notebooks").glob(f"{notebook}-*"))
    shell = InteractiveShell.instance()
    try:
        with capture_output() as captured, debug_mode(False):  # a chart is still validated once, as it is shown
            for cell in nbformat.read(path, 4).cells:
                if cell.cell_type == "code":
                    ran = shell.run_cell(cell.source)
                    ran.raise_error()
                    if ran.result is not None and not hasattr(ran.result, "_ipython_display_"):
                        display(ran.result)  # a control has shown itself already
                if "parameters" in cell.metadata.get("tags", ()):
                    assert set(parameters) <= set(shell.user_ns)
                    shell.push(parameters)
        names = dict(shell.user_ns)
    finally:
        InteractiveShell.clear_instance()
    assert "Traceback" not in captured.stdout + captured.stderr  # IPython prints a failed display, and goes on
    outputs = [output.data for output in captured.outputs]
    text = " ".join(" ".join(output["text/plain"] for output in outputs).split())
    return Lesson(names, text, [output[MIME_TYPE] for output in outputs if MIME_TYPE in output])
