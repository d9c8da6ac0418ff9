import { h } from "./dom.js";
import { moment } from "./format.js";
import { pagedList } from "./list.js";
import { badge, code, heading, quiet, twoLines } from "./widgets.js";

/** @import { AuditEntry } from "./records.js" */

/** The subject shows these. */
const KEYS = ["app-code", "path"];

/** @param {AuditEntry} entry */
function details({ action, changes }) {
  // In a change, an empty value was cleared. Elsewhere it was merely never set.
  const parts = Object.entries(changes ?? {})
    .map(([name, value]) => [name, [value].flat().join(", ")])
    .filter(([name, text]) => action === "change" || (text && !KEYS.includes(name)))
    .map(([name, text]) => h("span", {}, quiet(`${name} `), text || "none"));
  return parts.length > 0 && h("div", "details", ...parts);
}

export function auditPage() {
  /** @type {Record<string, (entry: AuditEntry) => import("./dom.js").Child>} */
  const columns = {
    Time: ({ time }) => moment(time),
    Change: ({ action }) => badge(action),
    Subject: ({ kind, key }) => twoLines(code(key), kind),
    Details: details,
    By: ({ actor }) => actor,
  };
  const advice = "Changes to apps, routes and grants appear here.";
  return [
    heading("Audit log", "What was changed, when, and from where."),
    pagedList({ path: "audit", noun: "changes", advice, columns }).element,
  ];
}
