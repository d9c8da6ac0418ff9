import { get } from "./api.js";
import { h } from "./dom.js";
import { searchBox } from "./list.js";
import { code, empty, loader, quiet } from "./widgets.js";

/** @import { Page, Route } from "./records.js" */

const MOST_SHOWN = 100;

/** @param {Route} route */
export const isSigned = (route) => !route.scheme.includes("none");

/**
 * Tick boxes for the signed routes, and for any patterns in `permitted` that are no route.
 * `ticked` survives a search.
 * @param {string[]} permitted
 */
export function routePicker(permitted) {
  const ticked = new Set(permitted);
  let search = "";

  /** @param {string} path @param {string} note */
  function choice(path, note) {
    const box = h("input", { type: "checkbox", value: path, checked: ticked.has(path) });
    box.addEventListener("change", () => (box.checked ? ticked.add(path) : ticked.delete(path)));
    return h("label", "choice", box, code(path), quiet(note));
  }

  const { element, reload } = loader(async () => {
    /** @type {Page<Route>} */
    const { items, total } = await get("routes", { search, limit: MOST_SHOWN });
    const notes = new Map(permitted.filter((path) => path.includes(search)).map((p) => [p, ""]));
    for (const route of items.filter(isSigned)) {
      notes.set(route.path, route.enabled ? route.name || route.scheme.join(", ") : "disabled");
    }
    return [
      ...[...notes].map(([path, note]) => choice(path, note)),
      notes.size === 0 && empty("No signed routes", "Add them under Routes, now or later."),
      total > items.length && h("p", "choice quiet", "Search to find the other routes."),
    ];
  });
  const box = searchBox("Search routes", (text) => {
    search = text;
    void reload();
  });
  const legend = h("legend", {}, "Routes it may call");
  return { element: h("fieldset", "picker whole", legend, box, element), ticked };
}
