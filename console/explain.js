import { call } from "./api.js";
import { diagnosisView, verdictLine } from "./diagnosis.js";
import { fill, h } from "./dom.js";
import { card, field, heading, loader } from "./widgets.js";

export function explainPage() {
  const request = h("textarea", {
    name: "request",
    required: true,
    rows: 9,
    spellcheck: "false",
    placeholder: "GET /api/orders HTTP/1.1\nSign-appCode: partner\nSign-time: …\nSign-sign: …",
  });
  const result = h("div", { id: "result", "aria-live": "polite" });
  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    const { element } = loader(async () => {
      /** @type {import("./records.js").Diagnosis} */
      const diagnosis = await call("POST", "explain", {}, { request: request.value });
      return [verdictLine(diagnosis.verdict, diagnosis.message), diagnosisView(diagnosis)];
    });
    fill(result, card("Diagnosis", null, element));
  }
  const hint = "Raw HTTP, or a browser's “Copy as cURL”. It is not forwarded, and uses no nonce.";
  return [
    heading("Explain", "Paste a partner's request, and learn what is wrong with its signature."),
    h(
      "form",
      { class: "card padded stack", submit },
      field("Request", request, hint),
      h("div", {}, h("button", { id: "explain", class: "primary" }, "Explain")),
    ),
    result,
  ];
}
