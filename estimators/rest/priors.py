"""The constants of the priors: each the sd of a normal or half-normal, unless it says."""

INTERCEPT_SD = 5.0
"""Of log animals per km², about 0."""
COEFFICIENT_SD = 1.0
"""Per sd of the covariate."""
STEP_SD = 0.3
"""Of the sd of a smoothed coefficient's change in one month."""
DISPERSION_SD = 2.0
"""Of the log of the negative binomial's size."""
STAY_LOCATION = (1.5, 2.5)
"""Mean and sd in log seconds: about 5 s, and anything from a blink to ten minutes."""
STAY_SHAPE_SD = 1.0
"""Of the log shape."""
CAMERA_SD = 1.0
"""Of the sd between cameras."""
PUBLISHED_BOUND = 3.0
"""The paper's intercepts and coefficients are uniform within this of 0."""
