"""RandProj: the diagonal of exp(Y) from random projections of the rows of exp(Y/2)."""

import math
from typing import Literal

import numpy as np

from sdpbench.estimators.exponential import Exponent, Exponential
from sdpbench.kernels.blocks import add_row_products, fill_signs
from sdpbench.kernels.lanes import WIDTH

Probes = Literal["signs", "gaussian"]


def whole_blocks(columns: float) -> int:
    return max(math.ceil(columns / WIDTH - 1e-9), 1)


class RandProj:
    def __init__(self, exponential: Exponential, probes: Probes = "signs") -> None:
        self.exponential = exponential
        self._run, self._probes = exponential.run, probes
        self._block, self._image = exponential.new_blocks(1)[0], exponential.new_blocks(1)

    def draw(self) -> np.ndarray:
        """A fresh block of probes, valid until the next call."""
        if self._probes == "gaussian":
            return self._run.rng.standard_normal(dtype=np.float32, out=self._block)
        fill_signs(self._run.rng.bit_generator.random_raw(len(self._block) // 4 + 1).view(np.uint16), self._block)
        return self._block

    def project(self, y: Exponent) -> np.ndarray:
        """exp(Y/2) times a fresh block, valid until the next call."""
        self.exponential(y, (0.5,), self.draw(), self._image)
        return self._image[0]

    def diagonal(self, y: Exponent, projections: float) -> np.ndarray:
        """An unbiased estimate of diag exp(Y)."""
        total, blocks = np.zeros(len(self._block)), 0
        while blocks < whole_blocks(projections) and not (blocks and self._run.expired()):
            image = self.project(y)
            add_row_products(image, image, 1 / WIDTH, total)
            blocks += 1
        return total / blocks

    def factor(self, y: Exponent, columns: float) -> np.ndarray:
        """V with E[V·Vᵀ] = exp(Y)."""
        blocks = whole_blocks(columns)
        factor = np.empty((len(self._block), blocks * WIDTH), np.float32)
        for part in np.hsplit(factor, blocks):
            np.divide(self.project(y), math.sqrt(blocks * WIDTH), out=part)
        return factor
