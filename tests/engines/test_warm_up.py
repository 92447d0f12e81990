import subprocess
import sys

SCRIPT = """
import toolkit
from toolkit.engines import rehearsals, warm_up

for engine, week in (("corridor", toolkit.generate_week()), ("railway", toolkit.generate_railway())):
    for part in warm_up.PARTS[engine]:
        rehearsals.PARTS[part]()
    before = {kernel.__name__: len(kernel.signatures) for kernel in rehearsals.kernels_of(engine)}
    toolkit.solve(week, effort=0.02)
    after = {kernel.__name__: len(kernel.signatures) for kernel in rehearsals.kernels_of(engine)}
    assert before == after and all(before.values()), (before, after)
"""


def test_after_the_rehearsals_nothing_is_compiled_on_the_clock():
    """In a new process, where no other test has called a kernel."""
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
