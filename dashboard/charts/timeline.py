"""Activities, tremor, spectrogram and signal on one time axis, and the strip that moves it."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.widgets import chart_text
from har_core.activities import display_name
from har_core.analysis import Analysis
from har_core.evaluation.scores import align
from har_core.report import palette, timeline
from har_core.report.tables import amplitude_column
from har_core.report.timeline import Traces, View
from har_core.report.words import SENSOR_UNITS, time_text
from har_core.segments import midpoints_s, segment_table, subtract

_MARGIN = {"l": 128, "r": 12, "t": 4, "b": 26, "autoexpand": False}
_TICK_STEPS_S = (0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_AXIS_COLOURS = ("#0072B2", "#E69F00", "#009E73")
_SPECTROGRAM_TOP_HZ = 12
_SPECTROGRAM_DB = {"acc": (-35, 10), "gyro": (-10, 35)}


class _Rows:
    """A figure of titled rows, stacked from the top on one time axis."""

    def __init__(self, view: View, start_time: datetime | None) -> None:
        self.figure = go.Figure()
        self.view = view
        self.start_time = start_time
        self._rows: list[tuple[str, int, int, dict[str, Any]]] = []

    def add(self, title: str, height_px: int, *, gap_px: int = 3, **axis: Any) -> str:
        """Returns the name of the row's y axis. Without settings for that, the row is a bare band."""
        self._rows.append((title, height_px, gap_px, axis or {"range": [0, 1], "visible": False}))
        return "y" if len(self._rows) == 1 else f"y{len(self._rows)}"

    def bars(self, axis: str, spans: pd.DataFrame, height: Any = 1, **style: Any) -> None:
        self.figure.add_bar(
            x=midpoints_s(spans),
            width=(spans["end_s"] - spans["start_s"]).to_numpy(),
            y=np.broadcast_to(height, len(spans)),
            yaxis=axis,
            marker_line_width=0,
            unselected_marker_opacity=1,
            **{"hoverinfo": "text" if "hovertext" in style else "skip"} | style,
        )

    def activities(self, axis: str, segments: pd.DataFrame, *, named: bool = True) -> None:
        shown = timeline.visible_segments(segments, self.view)
        names = [chart_text(display_name(label)) for label in shown["label"]]
        colours = [palette.activity_colour(label) for label in shown["label"]]
        room_px = (shown["end_s"] - shown["start_s"]) / self.view.width_s * 1100
        sure = [f", confidence {value:.0%}" for value in shown.get("confidence", [])] or [""] * len(shown)
        self.bars(
            axis,
            shown,
            marker_color=colours,
            text=[
                name if named and px > 6.2 * len(name) else ""
                for name, px in zip(names, room_px, strict=True)
            ],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"size": 12, "color": [palette.ink_on(colour) for colour in colours]},
            hovertext=[f"{a}{b}<br>{c}" for a, b, c in zip(names, sure, self.times(shown), strict=True)],
        )

    def marks(self, axis: str, spans: pd.DataFrame, colour: str, meaning: str) -> None:
        self.bars(axis, timeline.visible_marks(spans, self.view), marker_color=colour, hovertext=meaning)

    def times(self, spans: pd.DataFrame) -> list[str]:
        return [
            f"{time_text(start, self.start_time)} to {time_text(end, self.start_time)}"
            for start, end in zip(spans["start_s"], spans["end_s"], strict=True)
        ]

    def finish(self) -> go.Figure:
        total_px = sum(height + gap for _, height, gap, _ in self._rows)
        top_px = total_px
        for number, (title, height_px, gap_px, axis) in enumerate(self._rows, 1):
            top_px -= gap_px
            domain = [(top_px - height_px) / total_px, top_px / total_px]
            top_px -= height_px
            fixed = {"domain": domain, "anchor": "x", "fixedrange": True, "tickfont": {"size": 11}}
            self.figure.update_layout({f"yaxis{number if number > 1 else ''}": fixed | axis})
            place = {"xref": "paper", "yref": "paper", "x": 0, "y": sum(domain) / 2, "xshift": -_MARGIN["l"]}
            self.figure.add_annotation(
                place, text=title, xanchor="left", yanchor="middle", align="left", showarrow=False
            )
        return self.figure.update_layout(
            xaxis={"range": list(self.view), "anchor": f"y{len(self._rows)}", "showgrid": False}
            | self._ticks(),
            height=total_px + _MARGIN["t"] + _MARGIN["b"],
            margin=_MARGIN,
            barmode="overlay",
            showlegend=False,
            dragmode="select",
            selectdirection="h",
            hovermode="closest",
        )

    def _ticks(self) -> dict[str, Any]:
        view, start = self.view, self.start_time
        step_s = next((step for step in _TICK_STEPS_S if view.width_s / step <= 10), view.width_s / 8)
        # Ticks fall on round clock times, not on round times since the start.
        midnight = start and start.replace(hour=0, minute=0, second=0, microsecond=0)
        shift_s = (start - midnight) / timedelta(seconds=1) if start and midnight else 0.0
        first_s = np.ceil((view.start_s + shift_s) / step_s) * step_s - shift_s
        ticks = np.arange(first_s, view.end_s - view.width_s / 50, step_s)
        texts = [time_text(tick, start, tenths=step_s < 1) for tick in ticks]
        if start and step_s >= 60:
            texts = [text.removesuffix(":00") for text in texts]
        return {"tickvals": ticks, "ticktext": texts, "ticks": "outside", "tickcolor": palette.GRID}


def overview_figure(analysis: Analysis, view: View) -> go.Figure:
    whole = View(0.0, analysis.info.duration_s)
    rows = _Rows(whole, analysis.info.start_time)
    rows.activities(rows.add("Whole recording", 22), analysis.activities, named=False)
    _verdicts(rows, rows.add("", 9, gap_px=2), analysis)
    frame = View.around(view.middle_s, max(view.width_s, whole.width_s / 300), whole.end_s)
    across = {"yref": "paper", "y0": 0, "y1": 1}
    for start_s, end_s in ((0, frame.start_s), (frame.end_s, whole.end_s)):
        rows.figure.add_shape(across, x0=start_s, x1=end_s, fillcolor="white", opacity=0.5, line_width=0)
    rows.figure.add_shape(across, x0=frame.start_s, x1=frame.end_s, line={"color": palette.INK, "width": 2})
    return rows.finish()


def timeline_figure(analysis: Analysis, sensor: str, view: View, traces: Traces | None) -> go.Figure:
    """Without ``traces``, the signal's rows are left out."""
    rows = _Rows(view, analysis.info.start_time)
    _label_rows(rows, analysis)
    _quality_row(rows, analysis)
    _tremor_rows(rows, analysis)
    if sensor in analysis.measures.spectra:
        _spectrogram_row(rows, analysis, sensor)
    if traces is not None:
        unit = SENSOR_UNITS[sensor]
        for title, values in (
            ("Voluntary<br>below 4 Hz", traces.voluntary),
            ("Tremor signal<br>above 4 Hz", traces.tremor),
        ):
            axis = rows.add(f"{title}<br>({unit})", 84, gap_px=12, nticks=5)
            for name, column, colour in zip("xyz", values.T, _AXIS_COLOURS, strict=True):
                rows.figure.add_scatter(
                    x=traces.time_s,
                    y=column,
                    yaxis=axis,
                    mode="lines",
                    line={"color": colour, "width": 1, "simplify": False},
                    opacity=0.85,
                    hovertemplate=f"{name} axis: %{{y:.3~r}} {unit}<extra></extra>",
                )
    return rows.finish()


def _label_rows(rows: _Rows, analysis: Analysis) -> None:
    if len(analysis.truth):
        rows.activities(rows.add("True activity", 26), analysis.truth)
        pieces = align(analysis.truth, analysis.segments)
        differing = pieces[pieces["true"] != pieces["label"]]
        rows.marks(rows.add("Disagreement", 8, gap_px=5), differing, palette.DISAGREEMENT, "The two differ")
    rows.activities(rows.add("Predicted activity", 26, gap_px=5), analysis.segments)
    shown = timeline.visible_segments(analysis.segments, rows.view)
    hover = [f"Confidence {value:.0%}" for value in shown["confidence"]]
    rows.bars(
        rows.add("Confidence", 20),
        shown,
        shown["confidence"],
        marker_color=palette.NO_TREMOR,
        hovertext=hover,
    )


def _quality_row(rows: _Rows, analysis: Analysis) -> None:
    spans, by_hand = analysis.quality.spans, analysis.corrections.excluded
    if spans.empty and by_hand.empty:
        return
    axis = rows.add("Data problems", 10, gap_px=8)
    for issue in analysis.quality.minutes().itertuples():
        colour = palette.PROBLEM_NOTED if issue.effect == "noted" else palette.PROBLEM
        rows.marks(axis, spans[spans["issue"] == issue.issue], colour, f"{issue.name}: {issue.effect_text}")
    rows.marks(axis, by_hand, palette.PROBLEM, "Excluded by hand")


def _tremor_rows(rows: _Rows, analysis: Analysis) -> None:
    size, unit = amplitude_column(analysis)
    shown = timeline.largest_steps(analysis.tremor, size, rows.view)
    top = 1.05 * shown[size].max() if len(shown) else 1
    axis = rows.add(f"Tremor<br>amplitude<br>({unit})", 70, gap_px=12, range=[0, top], nticks=4)
    hover = [
        f"{amplitude:.3g} {unit} at {frequency_hz:.1f} Hz<br>{when}"
        for amplitude, frequency_hz, when in zip(
            shown[size], shown["frequency_hz"], rows.times(shown), strict=True
        )
    ]
    rows.bars(axis, shown, shown[size], marker_color=palette.TREMOR, hovertext=hover)
    _verdicts(rows, rows.add("", 9), analysis)


def _verdicts(rows: _Rows, axis: str, analysis: Analysis) -> None:
    steps = analysis.tremor[["start_s", "end_s", "tremor"]]
    assessed = steps.dropna()
    rest = subtract(segment_table([rows.view], ()), assessed)
    rows.marks(axis, rest, palette.NOT_ASSESSED, "Not assessed")
    rows.marks(axis, assessed[assessed["tremor"] == 0], palette.NO_TREMOR, "No tremor")
    rows.marks(axis, assessed[assessed["tremor"] == 1], palette.TREMOR, "Tremor")


def _spectrogram_row(rows: _Rows, analysis: Analysis, sensor: str) -> None:
    band_hz, frequency_hz = analysis.settings.band_hz, analysis.measures.frequency_hz
    top_hz = max(_SPECTROGRAM_TOP_HZ, band_hz[1])
    axis = rows.add(
        "Spectrogram<br>(Hz)",
        124,
        gap_px=12,
        range=[0, top_hz],
        tickvals=[0, *band_hz, top_hz],
        showgrid=False,
    )
    low_db, high_db = _SPECTROGRAM_DB[sensor]
    rows.figure.add_heatmap(
        z=timeline.spectrogram_db(analysis, sensor, rows.view)[frequency_hz <= top_hz],
        x=rows.view.edges_s(),
        y=frequency_hz[frequency_hz <= top_hz],
        yaxis=axis,
        zmin=low_db,
        zmax=high_db,
        colorscale="Viridis",
        showscale=False,
        hoverongaps=False,
        hovertemplate="%{y:.2f} Hz: %{z:.0f} dB<extra></extra>",
    )
    for edge_hz in band_hz:
        line = {"color": "white", "width": 1, "dash": "dash"}
        rows.figure.add_shape(
            type="line", xref="paper", x0=0, x1=1, yref=axis, y0=edge_hz, y1=edge_hz, line=line
        )
