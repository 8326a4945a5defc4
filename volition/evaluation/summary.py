"""An evaluation's figures: the means, the paired tests, and the table, CSV and plot that show them."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from volition.basics.text import as_spreadsheet_text
from volition.basics.values import Plain, to_plain, without_none
from volition.evaluation.comparison import FIGURES, Comparison, Figures
from volition.evaluation.measures import Measured, Row

_COLUMNS = {
    "auc": ("AUC", ".3f"),
    "accuracy": ("accuracy", ".3f"),
    "bits_per_minute": ("bits/min", ".1f"),
    "false_commands": ("commands at rest", ".1%"),
    "right_commands": ("right commands", ".1%"),
    "nonzero_weights": ("non-zero", ".0%"),
    "fit_seconds": ("fit (s)", ".2f"),
    "p_value": ("p", ".3f"),
}


@dataclass(frozen=True)
class Mean:
    """Over people. ``p_value`` compares the method with the first."""

    method: str
    size: int | None
    people: int
    figures: Figures
    standard_error: float
    p_value: float | None


def flattened(row: Row | Mean) -> Plain:
    plain = to_plain(row)
    figures = plain.pop("figures")
    return plain | (without_none(figures) if isinstance(row, Row) else figures)


def summarise(rows: Sequence[Row], methods: Sequence[str], figure: str) -> list[Mean]:
    """Each method's mean over people, at each calibration length that all the people have."""
    people = {row.person for row in rows}
    sizes = sorted({row.size for row in rows if row.size})
    rows = [row for row in rows if getattr(row.figures, figure) is not None]
    summary = []
    for size in (*(size for size in sizes if {row.person for row in rows if row.size == size} == people), None):
        groups = {method: [row for row in rows if (row.method, row.size) == (method, size)] for method in methods}
        scores = {name: {row.person: getattr(row.figures, figure) for row in group} for name, group in groups.items()}
        p_values = _holm({method: _wilcoxon(scores[methods[0]], scores[method]) for method in methods[1:]})
        for method, group in groups.items():
            values = list(scores[method].values())
            error = float(stats.sem(values)) if len(group) > 1 and np.ptp(values) else 0.0
            if group:
                means = Figures.mean([row.figures for row in group])
                summary.append(Mean(method, size, len(group), means, error, p_values.get(method)))
    return summary


def _wilcoxon(first: dict[str, float], second: dict[str, float]) -> float | None:
    differences = np.round([first[person] - second[person] for person in first if person in second], 12)
    if len(differences) < 2:
        return None
    return float(stats.wilcoxon(differences[differences != 0]).pvalue) if np.count_nonzero(differences) > 1 else 1.0


def _holm(p_values: dict[str, float | None]) -> dict[str, float]:
    """The Holm-Bonferroni correction: multiply the kth smallest of m p-values by m − k + 1, keeping their order."""
    ranked = sorted((p, method) for method, p in p_values.items() if p is not None)
    corrected, largest = {}, 0.0
    for rank, (p, method) in enumerate(ranked):
        largest = max(largest, p * (len(ranked) - rank))
        corrected[method] = min(1.0, largest)
    return corrected


def standard_error(figure: str, value: float, class_counts: Sequence[int]) -> float:
    """Of one person's accuracy, by the binomial distribution, or of their AUC, by Hanley and McNeil (1982).

    One error and one success are added to the examples, so that a perfect score on a few is not taken as certain.
    """
    rarest, total = max(1, min(class_counts)), max(2, sum(class_counts))
    count = rarest if figure == "auc" else total
    value = (value * count + 1) / (count + 2)
    variance = value * (1 - value)
    if figure != "auc":
        return math.sqrt(variance / total)
    others = total - rarest
    variance += (rarest - 1) * (value / (2 - value) - value**2) + (others - 1) * (2 * value**2 / (1 + value) - value**2)
    return math.sqrt(variance / (rarest * others))


def remark_on_noise(results: Sequence[Measured], comparison: Comparison) -> str:
    """How uncertain the first method's main figure is, from the number of examples that it was tested on."""
    figure = comparison.main_figure
    whole = [
        (row, result.class_counts)
        for result in results
        for row in result.rows
        if row.size is None and getattr(row.figures, figure) is not None
    ]
    first = [(getattr(row.figures, figure), counts) for row, counts in whole if row.method == whole[0][0].method]
    margin = 1.96 * math.hypot(*(standard_error(figure, *each) for each in first)) / len(first)
    return (
        f"The {_COLUMNS[figure][0]} rests on {sum(sum(counts) for _, counts in first):,} held-out "
        f"{comparison.examples}, so it is uncertain by about ±{margin:.3f} (95%). A smaller difference may be noise."
    )


def as_cells(summary: Sequence[Mean], comparison: Comparison) -> list[list[str]]:
    has_commands = any(row.figures.false_commands is not None for row in summary)
    columns = {name: each for name, each in _COLUMNS.items() if has_commands or not name.endswith("_commands")}
    lines = [["method", comparison.unit, "people", *(title for title, _ in columns.values())]]
    for row in summary:
        figures = [
            "-" if flattened(row)[name] is None else format(flattened(row)[name], style)
            for name, (_, style) in columns.items()
        ]
        lines.append([row.method, str(row.size or "all"), str(row.people), *figures])
    return lines


def as_table(summary: Sequence[Mean], comparison: Comparison) -> str:
    lines = as_cells(summary, comparison)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    body = [
        "  ".join(
            cell.rjust(width) if at else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        for line in lines
    ]
    title = _COLUMNS[comparison.main_figure][0]
    return "\n".join([*body, f"p: Wilcoxon's signed-rank test of {title} against the first method, Holm-corrected."])


def as_csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, ("person", "method", "size", *FIGURES))
    writer.writeheader()
    for row in rows:
        writer.writerow({**flattened(row), "person": as_spreadsheet_text(row.person), "size": row.size or "all"})
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def as_plot(summary: Sequence[Mean], comparison: Comparison, kind: str) -> bytes:
    """The learning curves, as a "png" or an "svg"."""
    metric, sizes = comparison.main_figure, list(dict.fromkeys(row.size for row in summary))
    figure = Figure((7.5, 4.2), layout="constrained")
    spread = ", mean ± standard error" if any(row.people > 1 for row in summary) else ""
    axes = figure.add_subplot(xlabel=f"calibration {comparison.unit}", ylabel=_COLUMNS[metric][0] + spread)
    methods = list(dict.fromkeys(row.method for row in summary))
    for number, method in enumerate(methods):
        rows = [row for row in summary if row.method == method]
        places = [sizes.index(row.size) + 0.02 * (number - len(methods) / 2) for row in rows]
        errors = [row.standard_error for row in rows]
        axes.errorbar(
            places,
            [getattr(row.figures, metric) for row in rows],
            errors,
            marker="osD^vP*X<>"[number % 10],
            elinewidth=0.6,
            label=method,
        )
    axes.set_xticks(range(len(sizes)), [str(size or "all") for size in sizes])
    low, high = axes.get_ylim()
    margin = max(0, 0.1 - (high - low)) / 2  # A narrower range would make noise look like a finding.
    axes.set_ylim(low - margin, min(high + margin, max(high, 1.0)))
    axes.set_xlim(-0.5, len(sizes) - 0.5)
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=140)
    return picture.getvalue()
