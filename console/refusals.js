import { get } from "./api.js";
import { diagnosisView, verdictLine } from "./diagnosis.js";
import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { pagedList, rowActions } from "./list.js";
import { badge, code, copyable, heading, loader, quiet, twoLines } from "./widgets.js";

/** @import { Diagnosis, Refusal } from "./records.js" */

/** @param {Refusal} refusal */
function diagnose({ id, error, cause, time, address }) {
  const { element } = loader(async () => {
    /** @type {{request: string, diagnosis: ?Diagnosis}} */
    const { request, diagnosis } = await get("refusal", { id });
    return [
      diagnosis ? diagnosisView(diagnosis) : quiet("There is no more to say about this one."),
      request &&
        copyable("request", "The request, without cookies and credentials", request.trimEnd()),
    ];
  });
  const origin = h("p", "quiet", moment(time), `, from ${address}`);
  showDialog("Why it was refused", "Close", verdictLine(error, cause), origin, element);
}

export function refusalsPage() {
  /** @type {Record<string, (refusal: Refusal) => import("./dom.js").Child>} */
  const columns = {
    Time: ({ time }) => moment(time),
    Caller: ({ app, address }) => twoLines(app || quiet("No known app"), address),
    Request: ({ method, path, cause }) => twoLines(code(`${method} ${path}`), cause),
    Refusal: ({ status, error }) => badge(`${status} ${error}`, "bad"),
    Actions: (refusal) =>
      rowActions(`refusal ${refusal.id}`, { Diagnose: () => diagnose(refusal) }),
  };
  const advice = "Refused calls appear here, each with its diagnosis.";
  return [
    heading("Refusals", "The latest calls that this gateway refused, newest first."),
    pagedList({ path: "refusals", noun: "refusals", advice, columns }).element,
  ];
}
