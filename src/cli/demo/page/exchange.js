// @ts-check
// Draws a request beside its answer. Whatever was sent or received goes in as text only.

/**
 * @param {string} tag
 * @param {string} className
 * @param {string} text
 */
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** @param {string} body */
function indented(body) {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return body;
  }
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {HTMLElement} badge
 * @param {HTMLElement[]} lines
 */
function pane(kind, title, badge, lines) {
  const heading = element("h3", "", title);
  const text = element("pre", "");
  const whole = element("div", `pane ${kind}`);
  heading.append(badge);
  text.append(...lines);
  whole.append(heading, text);
  return whole;
}

/**
 * @param {HTMLElement} place
 * @param {import("./saltgate.js").Outgoing} call
 * @param {import("./saltgate.js").Answer} answer
 * @param {string} [marked] A member of the request's body to draw the eye to.
 */
export function showExchange(place, call, answer, marked) {
  const headers = Object.entries(call.headers).map(([name, value]) =>
    element("span", "header", `${name}: ${value}`),
  );
  const body = indented(call.body)
    .split("\n")
    .map((line) => element(marked && line.includes(`"${marked}":`) ? "mark" : "span", "", line));
  const target = element("code", "target", `${call.method} ${call.url}`);

  const accepted = answer.status === 200;
  const verdict = element(
    "code",
    "verdict",
    `${answer.status} ${answer.headers["x-sign-error"] ?? (accepted ? "ok" : "failed")}`,
  );
  const reply = indented(answer.body)
    .split("\n")
    .map((line) => element("span", "", line));

  place.replaceChildren(
    pane("request", "Request", target, [...headers, element("span", "gap"), ...body]),
    pane(`answer ${accepted ? "accepted" : "refused"}`, "Answer", verdict, reply),
  );
}

/** @param {HTMLElement} place */
export function showNoAnswer(place) {
  place.replaceChildren(
    element("p", "problem", "The gateway did not answer. Is saltgate demo still running?"),
  );
}
