"""The motions of a rigid body. The peers need them where no assembler is installed."""

import numpy as np


def rigid_motions(coordinates: np.ndarray, component: np.ndarray) -> np.ndarray:
    """Three translations, and three rotations about the origin. Components 3 to 5 are angles."""
    modes = np.eye(6)[component]
    modes[:, 3:] += np.cross(coordinates, modes[:, :3])
    return modes
