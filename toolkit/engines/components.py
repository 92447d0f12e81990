"""The connected components of a graph."""

import numpy as np

from toolkit.engines.problem import Ints


def component_labels(vertices: int, one: Ints, another: Ints) -> Ints:
    """Labels each vertex with the first of its component. Edge i joins `one[i]` and `another[i]`."""
    label = np.arange(vertices)
    while (label[one] != label[another]).any():
        np.minimum.at(label, np.maximum(label[one], label[another]), np.minimum(label[one], label[another]))
        while (label != label[label]).any():
            label = label[label]
    return label
