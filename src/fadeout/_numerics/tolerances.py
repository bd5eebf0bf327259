"""The tolerances that several modules share. One that a single module uses stands at its top."""

LEAST_DIVISOR = 1e-300  # keeps a divisor, or the argument of a logarithm, above 0
SAME_VALUE = 1e-9  # relative: floats that reach one value by different routes agree to this
CANCELLED = 1e-12  # of its largest term; a sum of floats below it is only rounding
EIGENVALUE_ROUNDING = 1e-13  # of the largest eigenvalue; a real part below it has no sign
SOLVED_ALIKE = 1e-6  # relative: two numeric solves for one result agree to this
SAME_STATE = 1e-5  # relative: a closed form and a solve far out towards a limit agree to this
PRECISE_ROUNDING = 1e-40  # relative: the rounding that a long expression gathers in 60 digits
PRECISE_ZERO = 1e-20  # relative: 0 in 60 digits, where a root known to 45 has been put in
TRACE_COUNT = 1e-30  # stands in for 0 where a rate or a logarithm needs a count above it
NEGLIGIBLE_PART = 1e-6  # of the largest count or deviation; it gives an empty state a scale
SMALL_DEVIATION = 1e-4  # of the largest deviation; it gives a state that stays put a scale
DECAYED = 1e-20  # a power of a contraction below this adds nothing, even to twice the digits
RESIDUAL = 1e-10  # of the gross terms; a linear solve that leaves more has failed
END_OF_SPAN = 1e-10  # of the time; a solver this near the end of its span has reached it
SHORTEST_WINDOW = 1e-11  # of the time; a window so short only marks a step in a rate
IS_ONE = 1e-14  # a limit that was taken numerically is 1 within this
FEWEST_EVENTS = 1e-3  # per unit time; it gives a model at rest a time scale
ROUGH_PATH = 1e-5  # the relative error of a step on a path that only shows where the ODE goes
CAREFUL_PATH = 1e-6  # the same, where the path chooses between stable equilibria
UNLIKELY = 1e-9  # a probability that is too small to list or to keep
NO_OUTBREAK = 1e-18  # the absolute error allowed in a probability that tends to 0
SMALL_STEP = 1e-6  # relative, for a slope by differences that needs only a few digits
NANOSECOND = 1e-9  # in seconds
SMALLEST_R0 = 1e-9  # gives a reproduction number of 0 a scale
