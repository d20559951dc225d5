"""Fig. 2 and the Bayes factors."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from treerings import plots

from ..table1 import METHODS
from .layout import (
    BAND_ALPHA,
    BLUE,
    COLUMN,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PAGE,
    VERMILION,
    Config,
    Inputs,
    letter,
)

_MODELS = {"preferential": (GREEN, "o"), "redirection": (ORANGE, "s")}


def archaeology(inputs: Inputs, config: Config) -> Figure:
    return _alone(_arrivals, inputs, config)


def interpolation(inputs: Inputs, config: Config) -> Figure:
    return _alone(_bridge, inputs, config)


def gamma_posteriors(inputs: Inputs, config: Config) -> Figure:
    return _alone(_posteriors, inputs, config, (5.0, 2.9))


def figure2(inputs: Inputs, config: Config) -> Figure:
    figure = Figure((PAGE, 5.3))
    axes = list(figure.subplot_mosaic("ab;cc", height_ratios=[1.25, 1]).values())
    for draw, ax in zip((_arrivals, _bridge, _posteriors), axes, strict=True):
        draw(ax, inputs, config)
    titles = ["When did each node arrive?", "What happened in between?", "Which rule grew it?"]
    letter(axes, titles)
    return figure


def bayes_factors(inputs: Inputs, config: Config) -> Figure:
    figure = Figure((PAGE, 5.0))
    degrees, trend, *histograms = axes = list(figure.subplots(2, 2).flat)
    for name, table in inputs["degree_distributions"].groupby("model"):
        color, marker = _MODELS[name]
        at_least = table["share"][::-1].cumsum()[::-1]
        look = {"color": color, "markersize": 3, "markerfacecolor": "none", "markeredgewidth": 0.7}
        degrees.loglog(table["degree"], at_least, marker, label=name.capitalize(), **look)
    degrees.set(xlabel="Degree k", ylabel="Share with degree ≥ k")
    degrees.legend()

    for method, color, marker in (("importance", VERMILION, "s"), ("converged", BLUE, "o")):
        table = inputs["bayes_factors_summary"].query("method == @method")
        mean, error = table["mean_absolute"], table["standard_error"]
        trend.errorbar(
            table["redirection"], mean, error, marker=marker, color=color, label=METHODS[method]
        )
    published = config["claims"]["mean_log_bayes_factor"]["paper"]
    trend.axhline(published, color=INK, linestyle=":", label="Published")
    trend.set(xlabel="Redirection probability r", ylabel="Mean |log K|")
    trend.set_xticks(inputs["bayes_factors_summary"]["redirection"].unique())
    trend.legend()

    factors = inputs["bayes_factors"]
    reach = np.ceil(factors["log_k"].abs().max())
    titles = ["Similar degrees", "Strength of evidence"]
    for ax, method in zip(histograms, ("importance", "converged"), strict=True):
        table = factors[factors["method"] == method]
        for name, (color, _) in _MODELS.items():
            values = table.loc[table["model"] == name, "log_k"]
            ax.hist(
                values,
                np.linspace(-reach, reach, 41),
                color=color,
                alpha=0.85,
                label=name.capitalize(),
            )
        ax.axvline(0, color=GREY, linewidth=0.7, ymax=0.75)
        ax.set(xlabel="log K, preferential over redirection", ylabel="Trees")
        ax.margins(y=0.3)
        ax.yaxis.get_major_locator().set_params(integer=True)
        ax.legend(title="Grown by", title_fontsize=8, ncols=2, loc="upper center", borderaxespad=0)
        titles.append(f"{METHODS[method]}, median ESS {table['ess'].median():,.0f}")
    histograms[1].sharey(histograms[0])
    histograms[0].set_ylim(0, max(ax.dataLim.y1 for ax in histograms) * 1.35)
    letter(axes, titles)
    return figure


def _alone(
    draw: Callable[[Axes, Inputs, Config], None],
    inputs: Inputs,
    config: Config,
    size: tuple[float, float] = (COLUMN, 2.9),
) -> Figure:
    figure = Figure(size)
    draw(figure.subplots(), inputs, config)
    return figure


def _arrivals(ax: Axes, inputs: Inputs, config: Config) -> None:
    table, correlations = inputs["archaeology"], inputs["archaeology_correlations"]
    time, by_name = table["time"], correlations.set_index("estimator")
    ax.vlines(time, table["lower"], table["upper"], color=GREY, alpha=0.6, linewidth=0.6)
    one = f"One tree, {config['archaeology']['level']:.0%} intervals"
    ax.plot(time, table["mean"], "o", color=INK, markersize=2, label=one)
    many = f"Mean of {by_name['trees'].iloc[0]:,} trees"
    ax.plot(time, table["average"], color=VERMILION, linewidth=1.8, label=many)
    ax.set(xlabel="True arrival time", ylabel="Posterior mean arrival time")
    ax.set_ylim(-0.02 * len(table), 1.15 * len(table))
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= len(table)])
    ax.legend(loc="upper left", borderaxespad=0, labelspacing=0.2)
    mean, degree = by_name.loc[["posterior_mean", "degree_rank"], "correlation"]
    text = f"Correlation with the truth\nposterior mean {mean:.3f}\ndegree {degree:.3f}"
    ax.text(1, 0.02, text, transform=ax.transAxes, ha="right", va="bottom", fontsize=8)


def _bridge(ax: Axes, inputs: Inputs, config: Config) -> None:
    table = inputs["interpolation"].set_index("size")
    bridge = table.dropna(subset="mean")
    band = f"Posterior mean, {config['inference']['level']:.0%} band"
    plots.interpolation(bridge, label=band, ax=ax)
    ax.plot(table["truth"], color=INK, linewidth=1, label="Truth")
    ends = bridge["truth"].iloc[[0, -1]]
    ax.plot(ends, "o", color="white", markeredgecolor=INK, markersize=5, label="Snapshots")
    ax.set_ylabel("Excess degree")
    ax.legend(loc="lower right")


def _posteriors(ax: Axes, inputs: Inputs, config: Config) -> None:
    curves = inputs["gamma_posteriors"].set_index("gamma")
    fits = inputs["gamma_intervals"].set_index(["true_gamma", "method"])
    top = curves[["converged_density", "importance_density"]].max(axis=None)
    for i, (gamma, curve) in enumerate(curves.groupby("true_gamma", sort=False)):
        pair = [fits.loc[gamma, method] for method in ("converged", "importance")]
        density, color = _visible(curve["converged_density"]), f"C{i}"
        ax.plot(density, "-" if pair[0]["reliable"] else "--", color=color)
        inside = np.linspace(pair[0]["lower"], pair[0]["upper"], 200)
        height = np.interp(inside, density.index, density, 0, 0)
        ax.fill_between(inside, height, color=color, alpha=BAND_ALPHA, linewidth=0)
        ax.plot(_visible(curve["importance_density"]), ":", color=INK, linewidth=1.2)
        ax.plot([gamma, gamma], [0, 1.05 * top], color=color, linewidth=0.8)
        ess = " | ".join(f"{fit['ess']:,.0f}{'' if fit['reliable'] else '†'}" for fit in pair)
        label = f"γ = {_short(gamma)}\nESS {ess}"
        ax.text(gamma, 1.07 * top, label, ha="center", va="bottom", fontsize=7)
    ax.set(xlabel="Attachment exponent γ", ylabel="Posterior density", ylim=(0, 1.5 * top))
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= 1.2 * top])
    doubtful = not fits["reliable"].all()
    handles = [
        Line2D([], [], color=GREY, label=METHODS["converged"]),
        Line2D([], [], color=INK, linestyle=":", label=METHODS["importance"]),
        *([Line2D([], [], linestyle="", label="† Unreliable")] if doubtful else []),
    ]
    ax.legend(handles=handles, loc="upper center", ncols=3, borderaxespad=0)


def _visible(density: pd.Series) -> pd.Series:
    return density[density >= 1e-4 * density.max()]


def _short(value: float) -> str:
    third = Fraction(value).limit_denominator(3)
    text = str(third) if third.denominator == 3 and abs(third - value) < 1e-6 else f"{value:g}"
    return text.replace("-", "−")
