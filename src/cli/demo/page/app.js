// @ts-check
// The walk-through: which button sends what, and when it may be pressed.

import { showExchange, showNoAnswer } from "./exchange.js";
import { saltCall, send, signatureCall, signedCall } from "./signing.js";

const APP = "shop-page";
const PATH = "/api/checkout";
const STEPS = ["salt", "sign", "call", "cheat"];

/**
 * @type {{
 *   salt?: import("./signing.js").Salt,
 *   signed?: { signature: import("./signing.js").Signature, order: { item: string, quantity: number } },
 *   placed?: boolean,
 * }}
 */
let progress = {};

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {boolean} busy */
function enableButtons(busy) {
  const { salt, signed, placed } = progress;
  const ready = { salt: true, sign: salt, call: signed && !placed, tamper: signed, replay: placed };
  const next = placed ? "" : signed ? "call" : salt ? "sign" : "salt";
  for (const [id, isReady] of Object.entries(ready)) {
    byId(id).disabled = busy || !isReady;
    byId(id).classList.toggle("next", id === next);
  }
}

/**
 * Sends a step's call and shows it. On success, `advance` gets the answer's `data`.
 * @param {string} step
 * @param {import("./signing.js").Call} call
 * @param {{ advance?: (data: any) => void, marked?: string }} options
 */
async function run(step, call, { advance, marked } = {}) {
  const place = byId(`${step}-exchange`);
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  enableButtons(true);
  try {
    const answer = await send(call);
    showExchange(place, call, answer, marked);
    if (answer.status === 200) {
      advance?.(JSON.parse(answer.body).data);
      for (const later of STEPS.slice(STEPS.indexOf(step) + 1)) {
        byId(`${later}-exchange`).replaceChildren();
      }
    }
  } catch {
    showNoAnswer(place);
  }
  enableButtons(false);
  focused?.focus();
}

byId("salt").addEventListener("click", () =>
  run("salt", saltCall(APP, PATH), { advance: (salt) => (progress = { salt }) }),
);

byId("order").addEventListener("submit", (event) => {
  event.preventDefault();
  const { salt } = progress;
  const order = { item: byId("item").value, quantity: byId("quantity").valueAsNumber };
  if (salt) {
    run("sign", signatureCall(salt, order), {
      advance: (signature) => (progress = { salt, signed: { signature, order } }),
    });
  }
});

byId("call").addEventListener("click", () => {
  if (progress.signed) {
    const { signature, order } = progress.signed;
    run("call", signedCall(signature, order), { advance: () => (progress.placed = true) });
  }
});

byId("tamper").addEventListener("click", () => {
  if (progress.signed) {
    const { signature, order } = progress.signed;
    const forged = { ...order, quantity: order.quantity * 100 };
    run("cheat", signedCall(signature, forged), { marked: "quantity" });
  }
});

byId("replay").addEventListener("click", () => {
  if (progress.signed) {
    run("cheat", signedCall(progress.signed.signature, progress.signed.order));
  }
});

enableButtons(false);
