"""A map to zoom, beside a ranked table, as one page that works offline.

Bokeh is quick with a few long arrays and slow with many short ones. So all streets of
one colour are a single line with gaps, and the pointer meets invisible segments.
"""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import widgets
from bokeh.palettes import Category20
from bokeh.plotting import figure
from bokeh.resources import INLINE

from .._chain.shapes import Lines
from .._support.types import Floats, Ints, Mask

#: From the largest size down: the share of it at which a class starts, and its width.
CLASSES = [(1 / 2, 5.5), (1 / 5, 4), (1 / 20, 2.6), (1 / 100, 1.6)]
REDS = ["#67001f", "#d6301f", "#fc8d59", "#fdcc8a"]
BLUES = ["#08306b", "#2171b5", "#6baed6", "#bdd7e7"]
MEANINGS = {
    "impact": "Impact is the rise in κ if this alone closes.",
    "removal": "Removal is the change in κ, in steps, without this edge.",
    "centrality": "Centrality is the rise in κ, in steps, if this edge is blocked.",
    "sensitivity": "Sensitivity is the change in κ for each unit of added weight.",
    "gain": "Gain is the fall in κ if this link alone is built.",
    "part": "The parts of the decomposition.",
}
HIGHLIGHT = """
const rank = ranked.selected.indices[0], xs = [], ys = [], m = marks.data;
for (let i = 0; i < m.rank.length; i++) {
  if (m.rank[i] === rank) {
    xs.push(m.x0[i], (m.x1 ?? m.x0)[i], NaN);
    ys.push(m.y0[i], (m.y1 ?? m.y0)[i], NaN);
  }
}
chosen.data = {x: xs, y: ys};
if (xs.length) {
  const spans = [[plot.x_range, xs], [plot.y_range, ys]].map(([range, values]) => {
    const known = values.filter(Number.isFinite);
    const low = known.reduce((a, b) => Math.min(a, b));
    const high = known.reduce((a, b) => Math.max(a, b));
    const seen = range.end - range.start;
    return {range, middle: (low + high) / 2, size: high - low, seen};
  });
  const fit = Math.max(...spans.map((s) => Math.max(1.5 * s.size, near) / s.seen));
  for (const s of spans) {
    const half = (fit * s.seen) / 2;
    s.range.have_updated_interactively = true;  // or it would fit the data again
    s.range.setv({start: s.middle - half, end: s.middle + half});
  }
}
"""
LOOK_UP = """
const cell = ranked.data[format][value];
return typeof cell === "number" ? String(Number(cell.toPrecision(5))) : cell;
"""


def map_page(
    title: str,
    streets: Lines,
    names: list[str],
    figures: dict[str, Any],
    marks: Lines | Floats,
    item: Ints,
) -> str:
    """Each mark, a line or a point, shows the name and the figures of its `item`."""
    label, values = next(iter(figures.items()))
    order = np.argsort(
        values if label in ("sensitivity", "part") else -values, kind="stable"
    )
    table = {"name": [names[at] for at in order.tolist()]}
    ranked = models.ColumnDataSource(
        table | {k: v[order].astype(float) for k, v in figures.items()}, name="ranked"
    )
    plot: Any = figure(
        match_aspect=True,
        sizing_mode="stretch_both",
        tools="pan,wheel_zoom,reset,save",
        active_scroll="wheel_zoom",
        name="map",
    )
    plot.axis.visible = plot.grid.visible = False
    plot.toolbar.logo = None
    plot.line(*_with_gaps(streets), color="#bbbbbb", line_width=0.8)
    chosen = models.ColumnDataSource({"x": [], "y": []}, name="chosen")
    plot.line("x", "y", source=chosen, color="#00c853", line_width=14, line_cap="round")
    plot.scatter(
        "x",
        "y",
        source=chosen,
        color="#00c853",
        size=14 if isinstance(marks, Lines) else 26,
    )
    for meaning, members, colour, width in _classes(label, values[item]):
        style = {"color": colour, "legend_label": meaning}
        if isinstance(marks, Lines):
            plot.line(
                *_with_gaps(marks[np.flatnonzero(members)]), line_width=width, **style
            )
        else:
            plot.scatter(
                *marks[members].astype(np.float32).T, size=2.5 * width, **style
            )
    if plot.legend:
        items = plot.legend.items
        is_negative = [entry.label.value.startswith("−") for entry in items]
        order_of = sorted(
            range(len(items)), key=lambda at: at if is_negative[at] else -at - 1
        )
        plot.legend.title, plot.legend.items = label, [items[at] for at in order_of]
    targets = _targets(plot, marks, np.argsort(order)[item])

    look_up = models.CustomJSHover(args={"ranked": ranked}, code=LOOK_UP)
    fields = ["name", *figures]
    tips = [(name.replace("_", " "), f"@rank{{{name}}}") for name in fields]
    plot.add_tools(
        models.HoverTool(
            renderers=[targets],
            tooltips=tips,
            formatters={"@rank": look_up},
            limit=1,
            visible=False,
        )
    )
    near = 10 * float(np.median(streets.lengths(False))) if len(streets) else 1.0
    near = min(near, float(np.nanmax(abs(streets.points), initial=0))) or 1.0
    given = {
        "ranked": ranked,
        "marks": targets.data_source,
        "chosen": chosen,
        "plot": plot,
        "near": near,
    }
    ranked.selected.js_on_change("indices", models.CustomJS(args=given, code=HIGHLIGHT))
    advice = "Scroll to zoom, point at the map for figures, and click a row to find it."
    note = widgets.Div(text=f"{MEANINGS[label]} {advice}", width=440)
    side = column(note, _table(ranked, figures), sizing_mode="stretch_height")
    return str(file_html(row(plot, side, sizing_mode="stretch_both"), INLINE, title))


def _with_gaps(lines: Lines) -> Any:
    return (
        np.insert(lines.points, lines.start[1:], np.nan, axis=0)
        .astype(np.float32)
        .T.copy()
    )


def _classes(label: str, values: Floats) -> list[tuple[str, Mask, str, float]]:
    """The meaning, members, colour and width of each class, the weakest first."""
    if label == "part":
        return [
            (
                f"{at + 1}" + ", …" * bool(values.max() > at + 20),
                (values - 1) % 20 == at,
                colour,
                2.6,
            )
            for at, colour in enumerate(Category20[20][: int(values.max())])
        ][::-1]
    sizes = np.where(np.isfinite(values), abs(values), 0)
    classes, above, largest = [], np.inf, sizes.max(initial=0) or 1
    for (share, width), red, blue in zip(CLASSES, REDS, BLUES, strict=True):
        low = float(f"{share * largest:.1g}")
        inside = (low <= sizes) & (sizes < above)
        classes.append((f"{low:,g} or more", inside & (values > 0), red, width))
        classes.append((f"−{low:,g} or less", inside & (values < 0), blue, width))
        above = low
    classes.append(("disconnects", np.isinf(values), "#555555", 1.2))
    return [entry for entry in reversed(classes) if entry[1].any()]


def _targets(plot: Any, marks: Lines | Floats, rank: Ints) -> Any:
    """What the pointer meets."""
    if isinstance(marks, Lines):
        first, line = marks.steps()
        ends, rank = (
            np.hstack([marks.points[first], marks.points[first + 1]]),
            rank[line],
        )
    else:
        ends = marks
    data = dict(
        zip(("x0", "y0", "x1", "y1"), ends.astype(np.float32).T.copy(), strict=False)
    )
    source = models.ColumnDataSource(
        data | {"rank": rank.astype(np.int32)}, name="marks"
    )
    if isinstance(marks, Lines):
        return plot.segment(*data, source=source, line_width=12, line_color=None)
    return plot.scatter(*data, source=source, size=14, color=None)


def _table(ranked: Any, figures: dict[str, Any]) -> Any:
    columns = [widgets.TableColumn(field="name", title="name", width=200)]
    for name, values in figures.items():
        number = widgets.ScientificFormatter(
            precision=0 if values.dtype.kind == "i" else 3,
            power_limit_high=8,
            power_limit_low=-4,
            text_align="right",
        )
        title = name.replace("_", " ")
        columns.append(
            widgets.TableColumn(field=name, title=title, formatter=number, width=80)
        )
    return widgets.DataTable(
        source=ranked,
        columns=columns,
        index_position=None,
        width=450,
        sizing_mode="stretch_height",
    )
