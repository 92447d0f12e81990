from .io.inputs.loading import load_week as load_week
from .io.inputs.loading import week_from_frames as week_from_frames
from .model.findings import InputError as InputError
from .model.week import Week as Week
from .planning.drafts import Draft as Draft
from .planning.drafts import check_plan as check_plan
from .planning.problems import contradictions as contradictions
from .planning.reasons import explain as explain
from .planning.replanning import replan as replan
from .planning.room import where_fits as where_fits
from .reporting.plan_files import save_plan as save_plan
from .reporting.publishing import BreachError as BreachError
from .reporting.publishing import publish as publish
from .reporting.report import write_report as write_report
from .samples.bundled import sample as sample
from .samples.generator import generate_week as generate_week
from .samples.railways.generator import generate_railway as generate_railway
from .solving.result import Result as Result
from .solving.solve import solve as solve
from .studies.comparison import compare as compare
from .studies.comparison import sweep as sweep
from .studies.comparison import trade_off as trade_off
from .teaching.experiments import experiment as experiment

__version__: str
