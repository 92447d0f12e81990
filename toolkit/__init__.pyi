from .analysis.comparison import compare as compare
from .analysis.comparison import sweep as sweep
from .analysis.comparison import trade_off as trade_off
from .analysis.problems import contradictions as contradictions
from .analysis.reasons import explain as explain
from .analysis.replanning import replan as replan
from .analysis.room import where_fits as where_fits
from .io.bundled import sample as sample
from .io.generator import generate_week as generate_week
from .io.inputs.loading import load_week as load_week
from .io.inputs.loading import week_from_frames as week_from_frames
from .model.findings import InputError as InputError
from .model.week import Week as Week
from .reporting.plan_files import save_plan as save_plan
from .reporting.report import write_report as write_report
from .solving.result import Result as Result
from .solving.solve import check_plan as check_plan
from .solving.solve import solve as solve
from .teaching.experiments import experiment as experiment

__version__: str
