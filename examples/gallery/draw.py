"""Solves the gallery's models, and draws them: `python examples/gallery/draw.py docs/gallery`."""

import io
import re
import sys
from collections.abc import Callable
from pathlib import Path

import boxset
import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

HERE = Path(__file__).parent
BLUE, GREEN, RED, GREY = "#0072b2", "#00664a", "#d55e00", "#888888"


def robot(left: Axes, right: Axes) -> None:
    hinges = np.array([0, 16, 10j])
    corners = np.array([0, 17, 13 + 16j])
    for number, (x, y, angle) in enumerate(boxset.solve(HERE / "robot-poses.mbx").solutions.midpoints()):
        pose = x + 1j * y + corners * np.exp(1j * angle)
        # Two rows of three.
        shift = 42 * (number % 3) - 44j * (number // 3)
        pose, base = pose + shift, hinges + shift
        left.fill(pose.real, pose.imag, facecolor="#a6d4f2", edgecolor=BLUE)
        left.plot([base.real, pose.real], [base.imag, pose.imag], color="black", linewidth=1)
        left.plot(base.real, base.imag, "^", color=RED, markersize=4)
    left.set(aspect="equal", title="The six poses")
    left.axis("off")
    boxset.solve(HERE / "robot-workspace.mbx", tolerance=0.25, threads=1).plot(ax=right)
    right.set(aspect="equal")


def reactor(ax: Axes) -> None:
    temperature = np.linspace(280, 580, 300)
    first = np.exp(10000 * (1 / 350 - 1 / temperature))
    second = np.exp(15000 * (1 / 475 - 1 / temperature))
    released = first / (1 + first) * (100 + 150 * second / (1 + second))
    ax.plot(temperature, released, color=RED, label="released by the reactions")
    ax.plot(temperature, temperature - 300, color=BLUE, label="carried off by the flow")
    states = boxset.solve(HERE / "reactor.mbx").solutions.midpoints()[:, 0]
    ax.plot(states, states - 300, "o", color=GREEN, label="proven steady state")
    ax.set(xlabel="T (K)", ylabel="heat, in kelvin of the feed")
    ax.legend(frameon=False)


def bifurcation(ax: Axes) -> None:
    (branch,) = boxset.solve(HERE / "bifurcation.mbx", max_width=0.05, threads=1).branches
    ax.plot(branch["load"], branch["u"], color=GREEN, label="proven branch")
    ax.plot(*branch.folds("load").midpoints().T, "o", color=RED, label="fold")
    ax.set(xlabel="load", ylabel="deflection")
    ax.legend(frameon=False)


def grid(left: Axes, right: Axes) -> None:
    model = boxset.Model(HERE / "grid.mbx")
    for town, ax in enumerate([left, right]):
        for load in np.arange(2, 37) / 10:
            states = boxset.solve(model, constants={"load": load}).solutions.midpoints()
            voltages = np.hypot(states[:, 2 * town], states[:, 2 * town + 1])
            ax.plot(np.full(len(states), load), voltages, "o", color=GREEN, markersize=2.5)
        ax.axvline(1, color=GREY, linewidth=0.5)
        ax.set(xlabel="load", ylabel=f"voltage of town {town + 1}", xlim=(0, 3.7), ylim=(0, 1.05))


def outliers(left: Axes, right: Axes) -> None:
    result = boxset.solve(HERE / "outliers.mbx", tolerance=0.02, threads=1)
    times = np.linspace(0, 5.3, 40)
    (c_lo, c_hi), (k_lo, k_hi) = result.boxes.to_numpy().transpose(1, 2, 0)[..., np.newaxis]
    lowest = (c_lo * np.exp(-k_hi * times)).min(axis=0)
    highest = (c_hi * np.exp(-k_lo * times)).max(axis=0)
    left.fill_between(times, lowest, highest, color="#a6d4f2", label="every curve that fits")
    samples = [6.0, 4.7, 1.9, 3.0, 2.1, 1.8, 3.6, 0.9, 2.4, 0.5]
    left.errorbar(np.arange(1, 11) / 2, samples, 0.4, fmt=".", color="black", label="sample")
    left.set(xlabel="t", ylabel="y")
    left.legend(frameon=False)
    result.plot(ax=right)


def pooling(ax: Axes) -> None:
    model = HERE / "pooling.mbx"
    sulphur = np.arange(40, 121) / 40
    costs = [boxset.optimize(model, bounds={"s": (s, s)}).objective.mid for s in sulphur]
    ax.plot(sulphur, costs, color=BLUE, label="least cost for this s")
    optimum = boxset.optimize(model)
    assert optimum.best is not None
    ax.plot(optimum.best["s"].mid, optimum.objective.mid, "o", color=GREEN, label="proven global minimum")
    ax.set(xlabel="s, the sulphur in the tank (%)", ylabel="cost less revenue")
    ax.legend(frameon=False, loc="lower right")


def oxygen(left: Axes, right: Axes) -> None:
    days, demand = np.loadtxt(HERE / "oxygen.csv", delimiter=",", skiprows=2, unpack=True)
    fit = boxset.fit(lambda t, limit, rate: limit * (1 - np.exp(-rate * t)), (days, demand))
    fit.plot(ax=left)
    left.set(xlabel="days", ylabel="oxygen demand (mg/l)")
    rates = np.linspace(-1.5, 6, 200)
    columns = 1 - np.exp(-np.outer(rates, days))
    least = demand @ demand - (columns @ demand) ** 2 / (columns**2).sum(axis=1)
    right.semilogy(rates, least, color=BLUE, label="with the best limit")
    assert fit.sum_of_squares is not None
    right.plot(fit["rate"], fit.sum_of_squares.mid, "o", color=GREEN, label="proven global minimum")
    right.set(xlabel="rate (1/day)", ylabel="sum of squares")
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)


def lagrange(ax: Axes) -> None:
    m = 0.01215
    x, y = np.meshgrid(np.linspace(-1.5, 1.5, 90), np.linspace(-1.3, 1.3, 80))
    potential = (x**2 + y**2) / 2 + (1 - m) / np.hypot(x + m, y) + m / np.hypot(x - 1 + m, y)
    ax.contour(x, y, potential, [1.497, 1.506, 1.54, 1.586, 1.7], colors="#bbbbbb", linewidths=0.6)
    for name, place, size in [("Earth", -m, 10), ("Moon", 1 - m, 4)]:
        ax.plot(place, 0, "o", color=BLUE, markersize=size)
        ax.annotate(name, (place, 0), (0, -16), textcoords="offset points", ha="center")
    boxset.solve(HERE / "lagrange.mbx").plot(ax=ax)
    ax.set(aspect="equal")


def spectrum(left: Axes, right: Axes) -> None:
    for gain, ax in [(2, left), (3, right)]:
        boxset.solve(HERE / "spectrum.mbx", constants={"gain": gain}).plot("s", ax=ax)
        ax.axvspan(0, 0.5, color=RED, alpha=0.12, linewidth=0)
        ax.text(0.25, 55, "grows", color=RED, ha="center")
        ax.text(-2.9, 0, f"gain = {gain}", va="center", backgroundcolor="white")
        ax.set(xlim=(-3.1, 0.5), ylim=(-65, 65))


def gains(ax: Axes) -> None:
    boxset.solve(HERE / "gains.mbx", tolerance=0.05, threads=1).plot(ax=ax)
    kp = np.linspace(0, 12, 200)
    for k, a, b in [(0.9, 0.4, 0.1), (1.1, 0.6, 0.2), (1.3, 0.8, 0.3)]:
        c4, c3, c2, c1 = a * b, a * b + a + b, a + b + 1, 1 + k * kp
        ki = (c3 * c2 - c4 * c1) * c1 / (k * c3**2)
        ax.plot(kp, ki, color=GREY, linewidth=0.8, linestyle="--")
    ax.set(xlim=(0, 12), ylim=(0, 5))


PICTURES: list[tuple[Callable[..., None], int]] = [
    (robot, 2),
    (reactor, 1),
    (bifurcation, 1),
    (grid, 2),
    (outliers, 2),
    (pooling, 1),
    (oxygen, 2),
    (lagrange, 1),
    (spectrum, 2),
    (gains, 1),
]


def join_boxes(ax: Axes) -> None:
    """One path for each kind of box makes a far smaller file than one for each box."""
    for boxes in [part for part in ax.collections if type(part) is PolyCollection]:
        outline = Outline.make_compound_path(*boxes.get_paths())
        patch = PathPatch(outline)
        patch.set(facecolor=boxes.get_facecolor()[0], edgecolor=boxes.get_edgecolor()[0], linewidth=0.3)
        ax.add_patch(patch)
        boxes.remove()


def draw(folder: Path) -> None:
    for picture, panels in PICTURES:
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "boxset", "font.size": 9}):
            size = (4.8 if panels == 1 else 8, 3.6)
            figure, axes = pyplot.subplots(1, panels, figsize=size, layout="constrained", squeeze=False)
            picture(*axes[0])
            for ax in axes[0]:
                join_boxes(ax)
            svg = io.StringIO()
            figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
            pyplot.close(figure)
        # A tenth of a point is fine enough for a path.
        text = re.sub(r' d="[^"]*"', lambda path: shortened(path[0]), svg.getvalue())
        (folder / f"{picture.__name__}.svg").write_text(text, encoding="utf-8")


def shortened(path: str) -> str:
    rounded = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.1f}", path)
    return re.sub(r"\s*([MLCQz])\s*", r"\1", rounded)


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
