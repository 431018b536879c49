"""Boxes in matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy import float64
    from numpy.typing import NDArray

# The fill and the outline of each kind of box, as in the command line's pictures, in the order of drawing.
_STYLES: dict[str, tuple[str, str]] = {
    "pending": ("#dddddd", "#888888"),
    "consistent": ("#a6d4f2", "#0072b2"),
    "inner": ("#a6d4f2", "#0072b2"),
    "unknown": ("#f5cd73", "#c98500"),
    "boundary": ("#e6b8d2", "#b5548a"),
    "solution": ("#4cc9a4", "#00664a"),
    "feasible": ("#4cc9a4", "#00664a"),
}
_FOLD = "#d55e00"
_AXIS = "#888888"
# A box that is narrower than this share of the picture, in each direction, is drawn as a marker.
_POINT = 0.005
# The most markers for one kind of box. More would hide the rim of a region, so then only roots get one.
_MOST_MARKERS = 200
# Above the other boxes, and below lines.
_INNER_LAYER = 1.5
# Matplotlib's own arithmetic overflows on larger numbers.
_HUGE = 1e300


def draw(
    sides: NDArray[float64],
    kinds: list[str],
    is_root: list[bool],
    names: list[str],
    ax: Axes | None,
    is_shadow: bool,
    keywords: dict[str, Any],
) -> Axes:
    """Draws boxes in one or two named variables. `sides` has the shape `(boxes, variables, 2)`.

    In a shadow of more variables, inner boxes lie on top of the rim that would hide them. The `keywords` are
    properties of matplotlib's collections.
    """
    import numpy
    from matplotlib import pyplot
    from matplotlib.collections import PolyCollection

    ax = ax or pyplot.subplots()[1]
    if len(names) == 1:
        # One variable is drawn as a strip.
        sides = numpy.concatenate([sides, numpy.broadcast_to([-1.0, 1.0], sides.shape)], axis=1)
        ax.set_yticks([])
    frame = numpy.array([_frame(sides[:, axis]) for axis in (0, 1)])
    sides = numpy.clip(sides, frame[:, :1], frame[:, 1:])
    is_small = numpy.diff(sides)[:, :, 0] <= _POINT * numpy.diff(frame)[:, 0]
    is_point = is_small[:, : len(names)].all(axis=1)

    for kind, (fill, outline) in _STYLES.items():
        is_own = numpy.array([own == kind for own in kinds], bool)
        is_marked = is_own & is_point
        if is_marked.sum() > _MOST_MARKERS or (is_own & ~is_point).sum() > _MOST_MARKERS:
            is_marked &= numpy.array(is_root, bool)
        drawn = sides[is_own & ~is_marked]
        if len(drawn):
            corners = numpy.stack([drawn[:, 0, [0, 1, 1, 0]], drawn[:, 1, [0, 0, 1, 1]]], axis=2)
            boxes = PolyCollection(
                list(corners), facecolor=fill, edgecolor=outline, linewidth=0.4, label=kind
            )
            if is_shadow and kind == "inner":
                boxes.set_zorder(_INNER_LAYER)
            boxes.set(**keywords)
            ax.add_collection(boxes)
        if is_marked.any():
            middles = sides[is_marked].mean(axis=2)
            label = None if len(drawn) else kind
            markers = ax.scatter(
                middles[:, 0], middles[:, 1], facecolor=fill, edgecolor=outline, label=label, zorder=3
            )
            markers.set(**keywords)

    ax.autoscale_view()
    if names == [f"{part}({names[0][3:-1]})" for part in ("re", "im")]:
        # The axes of a complex plane, as far as they are in sight.
        limits = ax.axis()
        for line in (ax.axhline, ax.axvline):
            line(0, color=_AXIS, linewidth=0.6, zorder=0)
        ax.axis(limits)
    ax.set_xlabel(names[0], parse_math=False)
    if len(names) == 2:
        ax.set_ylabel(names[1], parse_math=False)
    if kinds:
        _legend(ax)
    return ax


def draw_branches(lines: list[list[NDArray[float64]]], folds: list[list[float]], ax: Axes) -> None:
    """Each line, and the folds, as the values of the horizontal variable and those of the vertical one."""
    for horizontal, vertical in lines:
        ax.plot(horizontal, vertical, color=_STYLES["solution"][1], linewidth=1.5)
    if folds[0]:
        ax.plot(folds[0], folds[1], "o", color=_FOLD, markeredgecolor="white", label="fold")
        _legend(ax)


def _legend(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(_STYLES), frameon=False)


def _frame(ends: NDArray[float64]) -> tuple[float, float]:
    """The range to show: that of the finite ends, with a margin at which unbounded boxes are cut off."""
    finite = ends[abs(ends) < _HUGE]
    lo, hi = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    scale = max(abs(lo), abs(hi), 1.0)
    is_point = hi - lo <= 1e-7 * scale
    margin = 0.1 * (scale if is_point else hi - lo)
    return lo - margin, hi + margin
