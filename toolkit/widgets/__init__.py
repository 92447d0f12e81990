"""Controls for JupyterLab. In a batch run each shows a still chart instead, and builds no widget."""

from toolkit.widgets.board import Board
from toolkit.widgets.panel import TuningPanel
from toolkit.widgets.player import Player
from toolkit.widgets.prices import PriceBoard
from toolkit.widgets.season import SeasonPanel
from toolkit.widgets.sliders import min_load_slider, round_slider, stall_limit_slider, swap_slider
from toolkit.widgets.whatif import ScenarioPanel

__all__ = [
    "Board",
    "Player",
    "PriceBoard",
    "ScenarioPanel",
    "SeasonPanel",
    "TuningPanel",
    "min_load_slider",
    "round_slider",
    "stall_limit_slider",
    "swap_slider",
]
