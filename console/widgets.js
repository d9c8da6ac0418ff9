// The small parts that every page is made of.
import { fill, h } from "./dom.js";

/** @import { Attributes, Child } from "./dom.js" */

/** @param {string} text @param {"good" | "bad" | "plain"} tone */
export const badge = (text, tone = "plain") => h("span", `badge ${tone}`, text);

/** @param {string} text */
export const code = (text) => h("code", {}, text);

/** @param {Child} text */
export const quiet = (text) => h("span", "quiet", text);

/** @param {Child} main @param {Child} below */
export const twoLines = (main, below) => h("div", "two-lines", main, below && quiet(below));

/** @param {string} label @param {() => void} click @param {Attributes} attributes */
export const button = (label, click, attributes = {}) =>
  h("button", { type: "button", click, ...attributes }, label);

/** @param {string} title @param {string} summary @param {...Child} actions */
export const heading = (title, summary, ...actions) =>
  h(
    "header",
    "heading",
    h("div", {}, h("h1", { tabindex: -1 }, title), h("p", "quiet", summary)),
    ...actions,
  );

/** @param {string} title @param {Child} aside @param {...Child} content */
export const card = (title, aside, ...content) =>
  h("section", "card padded", h("header", {}, h("h2", {}, title), aside), ...content);

/** @param {string} title @param {string} advice */
export const empty = (title, advice) =>
  h("div", "empty", h("strong", {}, title), h("p", "quiet", advice));

/** @param {unknown} error @param {() => void} [retry] */
export const problem = (error, retry) =>
  h(
    "div",
    { class: "notice bad", role: "alert" },
    h("span", {}, error instanceof Error ? error.message : String(error)),
    retry && button("Try again", retry),
  );

/** @param {string} label @param {HTMLElement} control @param {string} [hint] */
export const field = (label, control, hint) =>
  h("label", "field", h("span", {}, label), control, hint && h("small", "quiet", hint));

/** @param {string} name @param {string | number | null | undefined} value @param {Attributes} more */
export const input = (name, value, more = {}) =>
  h("input", { name, value: value ?? "", autocomplete: "off", spellcheck: "false", ...more });

/** Leaves out what is not known. @param {[string, Child][]} rows */
export const facts = (rows) =>
  h(
    "dl",
    "facts",
    ...rows.map(([name, value]) => value && h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/** A text with a button that copies it. @param {string} id @param {string} title @param {string} text */
export function copyable(id, title, text) {
  const block = h("pre", { id, tabindex: 0 }, text);
  const copy = button(
    "Copy",
    async () => {
      try {
        await navigator.clipboard.writeText(text);
        copy.textContent = "Copied";
      } catch {
        // Browsers keep the clipboard from pages on plain HTTP, other than loopback.
        getSelection()?.selectAllChildren(block);
        copy.textContent = "Press Ctrl-C";
      }
      setTimeout(() => (copy.textContent = "Copy"), 2500);
    },
    { id: `copy-${id}`, class: "small", "aria-label": `Copy: ${title}`, "aria-live": "polite" },
  );
  return h("figure", "copyable", h("figcaption", {}, title, copy), block);
}

/**
 * An element that shows what `draw` gives, or that it is loading, or why it failed.
 * Of overlapping reloads, only the last is shown.
 * @param {() => Promise<Child[]>} draw
 */
export function loader(draw) {
  const element = h("div", "stack", h("p", { class: "loading", role: "status" }, "Loading…"));
  let latest = 0;
  async function reload() {
    const turn = ++latest;
    element.ariaBusy = "true";
    const content = await draw().catch((error) => [problem(error, reload)]);
    if (turn === latest) {
      const focused = element.contains(document.activeElement) && document.activeElement?.ariaLabel;
      fill(element, ...content);
      element.ariaBusy = "false";
      const controls = [...element.querySelectorAll("button"), ...element.querySelectorAll("a")];
      controls.find((each) => focused && each.ariaLabel === focused)?.focus();
    }
  }
  void reload();
  return { element, reload };
}
