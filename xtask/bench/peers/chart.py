"""Draws the benchmark's chart. Arguments: the SVG file, and the figures as JSON.

Those are a list of panels, each with a title, the cases, and a series of values for each contender.
"""

import json
import sys

from matplotlib import rc_context
from matplotlib.figure import Figure


def main() -> None:
    panels = json.loads(sys.argv[2])
    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), sharey=True), panels, strict=True):
        for name, values in panel["series"]:
            axes.semilogx(values, panel["cases"], "o", label=name)
        axes.set_title(panel["title"])
        axes.grid(color="0.9")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    figure.axes[0].invert_yaxis()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "overhall"}):
        figure.savefig(sys.argv[1], metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
