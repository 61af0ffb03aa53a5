"""Random numbers for compiled code."""

import cython
import numpy as np

BATCH = 4096


class Draws:
    """They are drawn in batches, since a call into numpy takes longer than a whole move."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._batch = random.random(BATCH)
        self._left = BATCH

    def uniform(self) -> float:
        """From 0 up to 1."""
        if self._left == 0:
            self._batch = self._random.random(BATCH)
            self._left = BATCH
        self._left -= 1
        return self._batch[self._left]

    def below(self, count: int) -> int:
        """A whole number from 0 up to that count."""
        scaled = self.uniform() * count
        return cython.cast(cython.long, scaled)

    def happens(self, chance: float) -> bool:
        """True with that chance."""
        return self.uniform() < chance
