import { h } from "./dom.js";
import { moment } from "./format.js";
import { pagedList } from "./list.js";
import { badge, code, heading, quiet, twoLines } from "./widgets.js";

/** @import { AuditEntry } from "./records.js" */

/** @param {AuditEntry} entry */
function details({ changes }) {
  const lines = Object.entries(changes ?? {}).map(([name, value]) =>
    h("span", {}, quiet(`${name} `), value === null ? "none" : [value].flat().join(", ")),
  );
  return lines.length > 0 && h("div", "two-lines", ...lines);
}

export function auditPage() {
  /** @type {Record<string, (entry: AuditEntry) => import("./dom.js").Child>} */
  const columns = {
    Time: ({ time }) => moment(time),
    Change: ({ action }) => badge(action),
    Subject: ({ kind, key }) => twoLines(code([key].flat().join(" ")), kind),
    Details: details,
    By: ({ actor }) => actor,
  };
  const advice = "Changes to apps, routes and grants appear here.";
  return [
    heading("Audit log", "What was changed, when, and from where."),
    pagedList({ path: "audit", noun: "changes", advice, columns }).element,
  ];
}
