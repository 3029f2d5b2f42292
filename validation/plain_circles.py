"""Rankine's state under a curved envelope, by trying tangents at each of many depths.

Every tangent is a Mohr-Coulomb soil that is at least as strong, so the true minor stress is the
largest of theirs. Nothing here shares code with the kernels.
"""

import numpy as np


def rankine_state(c, sigma_t, m, eta, gamma, H, q, depths=300, tangents=2000):
    """The thrust with tension counted, and the width at the ground of the slip line."""
    vertical = q + gamma * H * (np.arange(depths)[:, np.newaxis] + 0.5) / depths
    # Where the tangents touch, from the apex.
    touch = np.geomspace(1e-3 * sigma_t, sigma_t + vertical.max(), tangents)
    shear = eta * c * (touch / sigma_t) ** (1 / m)
    gradient = shear / (m * touch)
    intercept = shear - gradient * (touch - sigma_t)
    # The last is the upright tangent at the apex.
    root_Ka = np.append(np.tan(np.pi / 4 - np.arctan(gradient) / 2), 0)
    minor = np.column_stack(
        [vertical * root_Ka[:-1] ** 2 - 2 * intercept * root_Ka[:-1], np.full(depths, -sigma_t)]
    )
    return H * minor.max(axis=1).mean(), H * root_Ka[minor.argmax(axis=1)].mean()
