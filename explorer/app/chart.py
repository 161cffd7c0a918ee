"""A Bokeh figure that shows `Marks`, and reports drags of those that have a grip."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models
from bokeh.core.properties import field, value
from bokeh.core.property.validation import validate

from explorer.app.axes import Axis, untypeset
from explorer.app.drag import Drag, connect
from explorer.app.marks import LAYERS, Marks, Picture
from explorer.app.theme import Theme

_FONT = "Helvetica, Arial, sans-serif"
_AXIS: dict[str, Any] = {
    "axis_label_text_font": _FONT, "axis_label_text_font_size": "14px", "axis_label_text_font_style": "normal",
    "major_label_text_font": _FONT, "major_label_text_font_size": "13px", "axis_label_standoff": 4,
    "axis_line_color": None, "major_tick_line_color": None, "major_tick_in": 0, "major_tick_out": 0,
}  # fmt: skip

# For each layer: its glyph, and the column behind each property not named as its column is.
_GLYPHS: dict[str, tuple[Any, dict[str, str | None]]] = {
    "boxes": (models.Quad, {"fill_color": "colour", "fill_alpha": "alpha", "line_color": None}),
    "areas": (models.Patches, {"fill_color": "colour", "fill_alpha": "alpha", "line_color": None}),
    "lines": (
        models.MultiLine,
        {"line_color": "colour", "line_alpha": "alpha", "line_width": "width", "line_dash": "dash"},
    ),
    "dots": (
        models.Scatter,
        {"fill_color": "colour", "line_color": "edge", "fill_alpha": "alpha", "line_alpha": "alpha"},
    ),
    "texts": (
        models.Text,
        {
            "text_color": "colour", "text_font_size": "size", "text_font_style": "style",
            "text_align": "align", "text_baseline": "baseline", "x_offset": "dx", "y_offset": "dy",
        },
    ),
}  # fmt: skip


class Chart:
    """One figure. Its sources are named ``<name>.<layer>``."""

    def __init__(self, name: str) -> None:
        self.sources = {
            layer: models.ColumnDataSource(
                {column: [] for column in columns}, name=f"{name}.{layer}", syncable=False
            )
            for layer, columns in LAYERS.items()
        }
        self._shown = Marks()
        self._axes: dict[int, Axis] = {}
        self._theme: Theme | None = None
        self._sides: list[Any] = [
            models.LinearAxis(ticker=models.FixedTicker(), **_AXIS) for _ in "xy"
        ]
        self._grids: list[Any] = [
            models.Grid(dimension=d, axis=side) for d, side in enumerate(self._sides)
        ]
        self.plot: Any = models.Plot(
            name=name,
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            below=self._sides[:1],
            left=self._sides[1:],
            center=self._grids,
            renderers=[self._renderer(layer) for layer in _GLYPHS],
            title=models.Title(text="", text_font=_FONT, text_font_size="14px"),
            toolbar_location=None,
            sizing_mode="stretch_both",
            min_border_left=62,
            min_border_right=14,
        )
        self._has_arrows = False
        self._on_drag: Callable[[Drag], None] | None = None
        connect(self.plot, self.sources["dots"], self.sources["lines"], self._dragged)
        self.pane = pn.pane.Bokeh(self.plot, sizing_mode="stretch_both", margin=0)

    def _dragged(self, drag: Drag) -> None:
        if self._on_drag is not None:
            self._on_drag(drag)

    def _renderer(self, layer: str) -> Any:
        kind, named = _GLYPHS[layer]
        fields = {column: column for column in LAYERS[layer] if column in kind.properties()} | named
        glyph = kind(**{name: column and field(column) for name, column in fields.items()})
        if layer == "dots":
            glyph.line_width = 1.6
        if layer == "texts":
            glyph.text_font = value(_FONT)
        return models.GlyphRenderer(
            data_source=self.sources[layer],
            glyph=glyph,
            selection_glyph=None,
            nonselection_glyph=None,
            muted_glyph=None,
        )

    def show(self, picture: Picture, theme: Theme) -> None:
        """Bring the figure up to date."""
        marks, self._on_drag = picture.marks, picture.on_drag
        if theme != self._theme:
            self._set_theme(theme)
        if self.plot.title.text != (title := untypeset(picture.title)):
            self.plot.title.text = title
        if self.plot.tags != (tags := ["draggable"] if picture.on_drag else []):
            self.plot.tags = tags
        for dimension, axis in enumerate((picture.x, picture.y)):
            if self._axes.get(dimension) != axis:
                self._set_axis(dimension, axis)
        if marks.layers["arrows"]["x"] and not self._has_arrows:
            self._add_arrows()
        with validate(False):  # checking every entry would take longer than all the rest
            for layer, columns in marks.layers.items():
                _update(self.sources[layer], self._shown.layers[layer], columns)
        self._shown = marks

    def _set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.plot.update(
            background_fill_color=theme.paper,
            border_fill_color=theme.paper,
            outline_line_color=theme.grid,
        )
        self.plot.title.text_color = theme.ink
        for side, grid in zip(self._sides, self._grids, strict=True):
            side.update(axis_label_text_color=theme.ink, major_label_text_color=theme.ink)
            grid.grid_line_color = theme.grid

    def _set_axis(self, dimension: int, axis: Axis) -> None:
        self._axes[dimension] = axis
        side = self._sides[dimension]
        (self.plot.y_range if dimension else self.plot.x_range).update(
            start=axis.span.low, end=axis.span.high
        )
        side.ticker.ticks = [float(at) for at, _ in axis.ticks]
        side.major_label_overrides = {float(at): untypeset(text) for at, text in axis.ticks}
        side.axis_label = untypeset(axis.label) or None
        self._grids[dimension].visible = not any(isinstance(at, int) for at, _ in axis.ticks)

    def _add_arrows(self) -> None:
        self._has_arrows = True
        faint: Any = {"line_color": field("colour"), "line_alpha": 0.6, "line_width": 2}
        ends: Any = {"x_start": "x", "y_start": "y", "x_end": "to_x", "y_end": "to_y"}
        head = models.OpenHead(size=9, **faint)
        self.plot.add_layout(models.Arrow(source=self.sources["arrows"], end=head, **ends, **faint))


def _update(source: Any, old: dict[str, list[Any]], new: dict[str, list[Any]]) -> None:
    """Send the entries that differ, or everything if the number of marks has changed."""
    if len(next(iter(old.values()))) != len(next(iter(new.values()))):
        source.data = {name: list(column) for name, column in new.items()}
        return
    patches: dict[str, list[tuple[int | slice, Any]]] = {}
    for name, column in new.items():
        if column != old[name]:
            rows = [row for row, (a, b) in enumerate(zip(old[name], column, strict=True)) if a != b]
            if 3 * len(rows) > rows[-1] - rows[0]:
                patches[name] = [(slice(rows[0], rows[-1] + 1), column[rows[0] : rows[-1] + 1])]
            else:
                patches[name] = [(row, column[row]) for row in rows]
    if patches:
        source.patch(patches)
