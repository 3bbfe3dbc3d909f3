"""Made-up weather."""

import numpy as np

from ..model.arrays import Floats


def noise(random: np.random.Generator, steps: int, spell: int) -> Floats:
    """Noise between -1 and 1 that takes ``spell`` steps to change."""
    knots = random.uniform(-1, 1, steps // spell + 2)
    return np.interp(np.arange(steps) / spell, np.arange(len(knots)), knots)
