"""Learn from a charging log how its drivers answer prices."""

from scenarios.advice.calibration.fitted import is_fitted, plausible_drivers
from scenarios.advice.calibration.result import Calibration, calibrate

__all__ = ["Calibration", "calibrate", "is_fitted", "plausible_drivers"]
