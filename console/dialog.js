import { fill, h } from "./dom.js";
import { button, problem } from "./widgets.js";

/** @import { Child } from "./dom.js" */

/**
 * Opens a modal dialog, which leaves the document when it closes.
 * @param {string} title @param {string} width A class. @param {...Child} content
 */
export function openDialog(title, width, ...content) {
  const dialog = h(
    "dialog",
    { class: width, "aria-label": title, close: () => dialog.remove() },
    h("h2", {}, title),
    ...content,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} title @param {string} closing The button's label. @param {...Child} content */
export function showDialog(title, closing, ...content) {
  const close = button(closing, () => dialog.close(), { id: "close", class: "primary" });
  const body = h("div", { class: "stack body", tabindex: -1, autofocus: true }, ...content);
  const dialog = openDialog(title, "wide", body, h("footer", {}, close));
  return dialog;
}

/**
 * A form that closes once `submit` has succeeded, and otherwise keeps what was typed.
 * @param {{title: string, action: string, danger?: boolean, submit: () => Promise<void>}} options
 * @param {...Child} content
 */
export function askDialog({ title, action, danger, submit }, ...content) {
  const failure = h("div", "failure");
  const go = h("button", { id: "submit", class: danger ? "primary danger" : "primary" }, action);
  const cancel = button("Cancel", () => dialog.close(), { id: "cancel" });
  const body = h("div", "stack body", ...content);
  const form = h("form", {}, body, failure, h("footer", {}, cancel, go));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    go.disabled = true;
    fill(failure);
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fill(failure, problem(error));
      go.disabled = false;
      go.focus();
    }
  });
  const dialog = openDialog(title, "", form);
}

/** Says briefly that something was done. @param {string} text */
export function announce(text) {
  const toast = h("p", "toast", text);
  document.getElementById("toasts")?.replaceChildren(toast);
  setTimeout(() => toast.remove(), 4000);
}
