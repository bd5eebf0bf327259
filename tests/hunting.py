"""How properties are searched. With FADEOUT_HUNT set, the long forms draw that many times more
examples, and new ones on each run."""

import os

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

HUNT = float(os.environ.get("FADEOUT_HUNT", "1"))
IS_SEEDED = "FADEOUT_HUNT" not in os.environ


def hunt(holds, strategies, examples):
    # Shrinking would take minutes, and the models are small as they are.
    @settings(max_examples=examples, phases=[Phase.generate], derandomize=IS_SEEDED)
    @given(st.tuples(*strategies))
    def check(arguments):
        holds(*arguments)

    check()
