/** What is painted under and over a chart's series: spans of time, rules and alert marks. */
import { colour, font } from "./chart.js";

/** @import Plot from "uplot" */
/** @import { Layer } from "./chart.js" */

/**
 * Shades spans of time, each at least two pixels wide.
 * @param {{ start_s: number, end_s: number }[]} spans
 * @param {string} token
 * @param {string} [label] is written at the chart's lower left, as far as a span leaves room
 * @returns {Layer}
 */
export function shade(spans, token, label = "") {
  return (plot) => {
    const { ctx, bbox } = plot;
    ctx.fillStyle = colour(token);
    ctx.fill(boxes(plot, spans));
    ctx.font = font(11 * uPlot.pxRatio);
    const [x, y] = [bbox.left + 2 * uPlot.pxRatio, bbox.top + bbox.height - 4 * uPlot.pxRatio];
    if (!ctx.isPointInPath(boxes(plot, spans), x + ctx.measureText(label).width, y)) return;
    Object.assign(ctx, { fillStyle: colour("muted"), textAlign: "left", textBaseline: "bottom" });
    ctx.fillText(label, x, y);
  };
}

/** Hatches spans of bad signal. @param {Span[]} spans @returns {Layer} */
export function hatch(spans) {
  return (plot) => {
    if (!spans.length) return;
    const { ctx, bbox } = plot;
    shade(spans, "problem-soft")(plot);
    ctx.clip(boxes(plot, spans));
    ctx.beginPath();
    for (let x = bbox.left - bbox.height; x < bbox.left + bbox.width; x += 7 * uPlot.pxRatio) {
      ctx.moveTo(x, bbox.top + bbox.height);
      ctx.lineTo(x + bbox.height, bbox.top);
    }
    pen(plot, "hatch", []);
    ctx.stroke();
  };
}

/** A dashed level line. @param {number | null | undefined} value @returns {Layer} */
export function rule(value, token = "muted", label = "") {
  return (plot) => {
    if (value == null) return;
    const { ctx, bbox } = plot;
    const y = Math.round(plot.valToPos(value, "y", true)) + 0.5;
    pen(plot, token, [4, 4]);
    ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
    ctx.fillStyle = ctx.strokeStyle;
    ctx.font = font(11 * uPlot.pxRatio);
    ctx.textAlign = "left";
    ctx.textBaseline = "bottom";
    ctx.fillText(label, bbox.left + 2 * uPlot.pxRatio, y - uPlot.pxRatio);
  };
}

/**
 * An upright line for each fatigue alert, topped by its level's shape: a triangle for tiring, and
 * a square for fatigued.
 * @param {{ time_s: number, level: string }[]} moments
 * @returns {Layer}
 */
export function pins(moments) {
  return (plot) => {
    const { ctx, bbox } = plot;
    const r = 5 * uPlot.pxRatio;
    for (const { time_s, level } of moments) {
      const x = Math.round(plot.valToPos(time_s, "x", true));
      const head =
        level === "tiring"
          ? `m${-r} 0h${2 * r}l${-r} ${-2 * r}z`
          : `m${-0.8 * r} 0h${1.6 * r}v${-1.6 * r}h${-1.6 * r}z`;
      pen(plot, `${level}-mark`, []);
      ctx.lineWidth *= 1.5;
      ctx.fillStyle = ctx.strokeStyle;
      ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
      ctx.fill(new Path2D(`M${x} ${bbox.top}${head}`));
    }
  };
}

/** @param {Plot} plot @param {{ start_s: number, end_s: number }[]} spans */
function boxes(plot, spans) {
  const { left, top, width, height } = plot.bbox;
  const path = new Path2D();
  for (const span of spans) {
    const from = Math.max(left, plot.valToPos(span.start_s, "x", true));
    const to = Math.min(left + width, plot.valToPos(span.end_s, "x", true));
    if (to >= from) path.rect(from, top, Math.max(to - from, 2 * uPlot.pxRatio), height);
  }
  return path;
}

/** @param {Plot} plot @param {string} token @param {number[]} dash */
function pen({ ctx }, token, dash) {
  ctx.strokeStyle = colour(token);
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash(dash.map((length) => length * uPlot.pxRatio));
}
