// @ts-check
// The walk-through. The client makes the requests; its transport holds each for a button.

import { showExchange, showNoAnswer } from "./exchange.js";
import { fetchTransport, SaltgateClient } from "./saltgate.js";

/** @typedef {import("./saltgate.js").Outgoing} Outgoing */
/** @typedef {import("./saltgate.js").Answer} Answer */

const STEPS = ["salt", "sign", "call", "cheat"];

/** @type {Record<string, { request: Outgoing, release: (answer: Answer) => void }>} */
let held = {};
let placed = false;
let busy = false;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

function enableButtons() {
  const { sign, call } = held;
  const ready = { salt: true, sign, call: call && !placed, tamper: call, replay: placed };
  const next = placed ? "" : call ? "call" : sign ? "sign" : "salt";
  for (const [id, isReady] of Object.entries(ready)) {
    byId(id).disabled = busy || !isReady;
    byId(id).classList.toggle("next", id === next);
  }
}

/**
 * Sends a request and shows it under a step. A success lets the client go on.
 * @param {string} step
 * @param {Outgoing} request
 * @param {string} [marked]
 */
async function run(step, request = held[step].request, marked) {
  const place = byId(`${step}-exchange`);
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  busy = true;
  enableButtons();
  try {
    const answer = await fetchTransport(request);
    showExchange(place, request, answer, marked);
    if (answer.status === 200) {
      placed ||= step === "call";
      held[step]?.release(answer);
      for (const later of STEPS.slice(STEPS.indexOf(step) + 1)) {
        byId(`${later}-exchange`).replaceChildren();
      }
    }
  } catch {
    showNoAnswer(place);
  }
  busy = false;
  enableButtons();
  focused?.focus();
}

/** @type {import("./saltgate.js").Transport} */
function holdForButton(request) {
  const step = STEPS[Object.keys(held).length];
  return new Promise((release) => {
    held[step] = { request, release };
    if (step === "salt") {
      run(step);
    } else {
      enableButtons();
    }
  });
}

byId("order").addEventListener("submit", (event) => {
  event.preventDefault();
  held = {};
  placed = false;
  new SaltgateClient({ app: "shop-page", transport: holdForButton }).request({
    path: "/api/checkout",
    json: { item: byId("item").value, quantity: byId("quantity").valueAsNumber },
  });
});

byId("sign").addEventListener("click", () => run("sign"));
byId("call").addEventListener("click", () => run("call"));
byId("replay").addEventListener("click", () => run("cheat", held.call.request));
byId("tamper").addEventListener("click", () => {
  const { request } = held.call;
  const order = JSON.parse(request.body);
  const body = JSON.stringify({ ...order, quantity: order.quantity * 100 });
  run("cheat", { ...request, body }, "quantity");
});

enableButtons();
