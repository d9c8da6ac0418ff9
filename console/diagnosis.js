import { h } from "./dom.js";
import { counted } from "./format.js";
import { badge, code, facts } from "./widgets.js";

/** @import { Diagnosis } from "./records.js" */

/** @type {Record<string, string>} */
const FINDINGS = {
  unchecked: "Not checked.",
  right: "Right.",
  explained: "Wrong, and the mistake named here reproduces it.",
  unexplained: "Wrong, and no known mistake reproduces it. Compare the client's secret.",
  cut_short: "Wrong. The search was cut short; try a smaller request from the same client.",
};

/** `text`, with the stretch in which it differs from `other` marked. @param {string} text @param {?string} other */
function contrasted(text, other) {
  const [mine, theirs] = [[...text], [...(other ?? text)]];
  const shared = Math.min(mine.length, theirs.length);
  let [head, tail] = [0, 0];
  while (head < shared && mine[head] === theirs[head]) {
    head++;
  }
  while (head + tail < shared && mine.at(-1 - tail) === theirs.at(-1 - tail)) {
    tail++;
  }
  const end = mine.length - tail;
  const middle =
    end > head && h("mark", {}, mine.slice(head, end).join("").replaceAll("\n", "↵\n"));
  return h("pre", {}, mine.slice(0, head).join(""), middle, mine.slice(end).join(""));
}

/** @param {string} verdict @param {?string} message */
export const verdictLine = (verdict, message) =>
  h(
    "p",
    "verdict",
    badge(verdict, verdict === "ok" ? "good" : "bad"),
    h("span", {}, message ?? "This request passes, short of replays and limits."),
  );

/** Everything but the verdict. @param {Diagnosis} diagnosis */
export function diagnosisView(diagnosis) {
  const { "string-to-sign": wanted, "client-signed": signed } = diagnosis;
  const seconds = Math.round((diagnosis["clock-offset-ms"] ?? 0) / 1000);
  const offset = `${counted(Math.abs(seconds), "second")} ${seconds > 0 ? "ahead" : "behind"}`;
  const mistakes = diagnosis.mistakes.map(({ id, cause, cure }) =>
    h("div", "mistake", h("strong", {}, cause), h("p", {}, cure), code(id)),
  );
  return h(
    "div",
    "stack diagnosis",
    ...mistakes,
    facts([
      ["App", diagnosis.app],
      ["Route", diagnosis.route && code(diagnosis.route)],
      ["Scheme", [diagnosis.scheme, diagnosis.algorithm].filter(Boolean).join(" · ")],
      ["Signature", FINDINGS[diagnosis.signature] ?? diagnosis.signature],
      ["Client's clock", seconds !== 0 && offset],
      ["String to sign", wanted && contrasted(wanted, signed)],
      ["Client signed", signed && contrasted(signed, wanted)],
    ]),
    ...diagnosis.notes.map((note) => h("p", "quiet", note)),
  );
}
