"""The paper's test for a social-like graph (section 3.2.1): a heavy tail, or a power law."""

import math
from collections.abc import Mapping
from operator import mul

#: (share of the vertices, share of the edges that they must exceed), as in the paper.
_HEAVY_TAIL = ((0.01, 0.05), (0.10, 0.40))

# The paper asks for a straight log-log histogram with a slope "typical for scale-free networks",
# and gives no numbers. Exponents of 2 to 3 are the textbook range; these bounds leave a margin.
_EXPONENTS = (1.5, 3.5)
_LEAST_FIT = 0.9  # R squared
_LEAST_OCTAVES = 5  # a line through fewer doublings of the degree shows nothing


def is_social(histogram: Mapping[int, int]) -> bool:
    """`histogram` maps each degree to its number of vertices."""
    return has_heavy_tail(histogram) or follows_power_law(histogram)


def has_heavy_tail(histogram: Mapping[int, int]) -> bool:
    vertices = sum(histogram.values())
    edges = sum(degree * count for degree, count in histogram.items())
    return all(
        _edges_of_top(histogram, top * vertices) > share * edges for top, share in _HEAVY_TAIL
    )


def _edges_of_top(histogram: Mapping[int, int], vertices: float) -> float:
    edges = 0.0
    for degree in sorted(histogram, reverse=True):
        taken = min(vertices, histogram[degree])
        edges += taken * degree
        vertices -= taken
    return edges


def follows_power_law(histogram: Mapping[int, int]) -> bool:
    """Fit a line to the histogram in bins that double, whose tail is not all noise."""
    bins: dict[int, int] = {}
    for degree, count in histogram.items():
        if degree:
            bins[degree.bit_length()] = bins.get(degree.bit_length(), 0) + count
    if len(bins) < _LEAST_OCTAVES:
        return False
    # A bin holds the degrees from `width` to `2 * width - 1`.
    widths = [2 ** (octave - 1) for octave in bins]
    octaves = [math.log2(width * (2 * width - 1)) / 2 for width in widths]
    densities = [
        math.log2(count / width) for width, count in zip(widths, bins.values(), strict=True)
    ]
    # Least squares. Importing `statistics` for it would take longer than many a conversion.
    xs, ys = ([value - sum(each) / len(each) for value in each] for each in (octaves, densities))
    xx, xy, yy = (sum(map(mul, a, b)) for a, b in ((xs, xs), (xs, ys), (ys, ys)))
    return _EXPONENTS[0] <= -xy / xx <= _EXPONENTS[1] and xy * xy >= _LEAST_FIT * xx * yy
