"""An evaluation's figures: the means, the paired tests, and the table, CSV and plot that show them."""

import csv
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from volition.evaluation.measures import METRICS

Row = dict[str, Any]
MAIN_METRIC = {"speller": "auc", "imagery": "accuracy"}
_UNIT = {"speller": "flashes", "imagery": "trials"}
_COLUMNS = {
    "auc": ("AUC", ".3f"),
    "accuracy": ("accuracy", ".3f"),
    "bits_per_minute": ("bits/min", ".1f"),
    "nonzero_weights": ("non-zero", ".0%"),
    "fit_seconds": ("fit (s)", ".2f"),
    "p_value": ("p", ".3f"),
}


def summarise(rows: Sequence[Row], methods: Sequence[str], paradigm: str) -> list[Row]:
    """Means over people, at the sizes that everybody has. ``p_value`` compares each method with the first."""
    metric = MAIN_METRIC[paradigm]
    people = {row["person"] for row in rows}
    sizes = sorted({row["size"] for row in rows if row["size"]})
    summary = []
    for size in (*(size for size in sizes if {row["person"] for row in rows if row["size"] == size} == people), None):
        groups = {
            method: [row for row in rows if (row["method"], row["size"]) == (method, size) and metric in row]
            for method in methods
        }
        scores = {method: {row["person"]: row[metric] for row in group} for method, group in groups.items()}
        p_values = _holm({method: _paired(scores[methods[0]], scores[method]) for method in methods[1:]})
        for method, group in groups.items():
            known = {name: [row[name] for row in group if name in row] for name in METRICS}
            means = {name: float(np.mean(values)) if values else None for name, values in known.items()}
            error = float(stats.sem(known[metric])) if len(group) > 1 and np.ptp(known[metric]) else 0.0
            if group:
                summary.append(
                    {
                        "method": method,
                        "size": size,
                        "people": len(group),
                        **means,
                        "standard_error": error,
                        "p_value": p_values.get(method),
                    }
                )
    return summary


def _paired(first: dict[str, float], second: dict[str, float]) -> float | None:
    differences = np.round([first[person] - second[person] for person in first if person in second], 12)
    if len(differences) < 2:
        return None
    return float(stats.wilcoxon(differences[differences != 0]).pvalue) if np.count_nonzero(differences) > 1 else 1.0


def _holm(p_values: dict[str, float | None]) -> dict[str, float]:
    ranked = sorted((p, method) for method, p in p_values.items() if p is not None)
    corrected = np.maximum.accumulate([p * (len(ranked) - rank) for rank, (p, _) in enumerate(ranked)] or [0])
    return {method: min(1.0, float(p)) for (_, method), p in zip(ranked, corrected, strict=False)}


def as_table(summary: Sequence[Row], paradigm: str) -> str:
    lines = [["method", _UNIT[paradigm], "people", *(title for title, _ in _COLUMNS.values())]]
    for row in summary:
        figures = ["-" if row[name] is None else format(row[name], style) for name, (_, style) in _COLUMNS.items()]
        lines.append([row["method"], str(row["size"] or "all"), str(row["people"]), *figures])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    body = [
        "  ".join(
            cell.rjust(width) if at else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        for line in lines
    ]
    title = _COLUMNS[MAIN_METRIC[paradigm]][0]
    return "\n".join([*body, f"p: Wilcoxon's signed-rank test of {title} against the first method, Holm-corrected."])


def as_csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, ("person", "method", "size", *METRICS))
    writer.writeheader()
    for row in rows:
        # A spreadsheet would run a cell that begins like a formula.
        guard = "'" if row["person"].lstrip().startswith(("=", "+", "-", "@")) or row["person"][0] in "\t\r" else ""
        writer.writerow({**row, "person": guard + row["person"], "size": row["size"] or "all"})
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def as_plot(summary: Sequence[Row], paradigm: str) -> bytes:
    metric, sizes = MAIN_METRIC[paradigm], list(dict.fromkeys(row["size"] for row in summary))
    figure = Figure((7.5, 4.2), layout="constrained")
    axes = figure.add_subplot(
        xlabel=f"calibration {_UNIT[paradigm]}", ylabel=f"{_COLUMNS[metric][0]}, mean ± standard error"
    )
    methods = list(dict.fromkeys(row["method"] for row in summary))
    for number, method in enumerate(methods):
        rows = [row for row in summary if row["method"] == method]
        places = [sizes.index(row["size"]) + 0.02 * (number - len(methods) / 2) for row in rows]
        errors = [row["standard_error"] for row in rows]
        axes.errorbar(
            places,
            [row[metric] for row in rows],
            errors,
            marker="osD^vP*X<>"[number % 10],
            elinewidth=0.6,
            label=method,
        )
    axes.set_xticks(range(len(sizes)), [str(size or "all") for size in sizes])
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=140)
    return picture.getvalue()
