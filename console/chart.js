// Charts. The bars are SVG that stretches; the labels are HTML, so they keep their size.
import { h, svg } from "./dom.js";
import { clock, number } from "./format.js";

/** @import { Point } from "./records.js" */
/** @typedef {{accepted: number, refused: number}} Tally */

const MINUTE = 60_000;
const MINUTES = 60;

/** The hour up to the last point, in minutes. @param {Point[]} points */
function byMinute(points) {
  const times = points.map(({ time }) => Math.floor(Date.parse(time) / MINUTE));
  const first = Math.max(...times) - MINUTES + 1;
  const minutes = Array.from({ length: MINUTES }, (_, index) => ({
    start: (first + index) * MINUTE,
    accepted: 0,
    refused: 0,
  }));
  points.forEach((point, index) => {
    const minute = minutes[times[index] - first];
    if (minute) {
      minute.accepted += point.accepted;
      minute.refused += point.refused;
    }
  });
  return minutes;
}

/** A round top for the axis, whose half is whole too. @param {number} most */
function axisTop(most) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(most / 2, 1)));
  return 2 * unit * Math.ceil(Math.max(most, 1) / 2 / unit);
}

/** @param {Tally} tally */
const describe = ({ accepted, refused }) =>
  `${number(accepted)} accepted, ${number(refused)} refused`;

/** @param {Point[]} points Not empty. @param {Tally} total */
export function timeChart(points, total) {
  const minutes = byMinute(points);
  const top = axisTop(Math.max(...minutes.map((each) => each.accepted + each.refused)));
  /** @param {string} kind @param {number} index @param {number} base @param {number} height */
  const bar = (kind, index, base, height) =>
    svg("rect", { class: kind, x: index + 0.14, width: 0.72, y: top - base - height, height });
  const bars = minutes.map((minute, index) =>
    svg(
      "g",
      {},
      svg("title", {}, `${clock(minute.start)}: ${describe(minute)}`),
      bar("slot", index, 0, top),
      bar("accepted", index, 0, minute.accepted),
      bar("refused", index, minute.accepted, minute.refused),
    ),
  );
  const lines = [0, top / 2, top].map((y) => svg("line", { x1: 0, x2: MINUTES, y1: y, y2: y }));
  const plot = {
    viewBox: `0 0 ${MINUTES} ${top}`,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": `Calls a minute over the last hour: ${describe(total)}`,
  };
  const times = [0, 15, 30, 45, MINUTES - 1].map((index) => clock(minutes[index].start));
  return h(
    "div",
    "chart",
    h("div", "y-axis", ...[top, top / 2, 0].map((value) => h("span", {}, number(value)))),
    svg("svg", plot, ...lines, ...bars),
    h("div", "x-axis", ...times.map((time) => h("span", {}, time))),
  );
}

export const legend = () =>
  h("div", "legend", h("span", "accepted", "Accepted"), h("span", "refused", "Refused"));

/**
 * Labelled bars, each drawn as its share of its `whole`.
 * @param {(Tally & {label: string, figure: string, whole: number})[]} rows
 */
export function barList(rows) {
  const items = rows.map(({ label, figure, whole, accepted, refused }) => {
    const [good, bad] = [accepted, refused].map((part) => (100 * part) / (whole || 1));
    return h(
      "li",
      {},
      h("span", { class: "label", title: label }, label),
      h("span", "figure", figure),
      svg(
        "svg",
        { viewBox: "0 0 100 1", preserveAspectRatio: "none", "aria-hidden": "true" },
        svg("rect", { class: "accepted", width: good, height: 1 }),
        svg("rect", { class: "refused", x: good, width: bad, height: 1 }),
      ),
    );
  });
  return h("ul", "bars", ...items);
}
