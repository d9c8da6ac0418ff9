// A list of the admin API, as a table with search and paging.
import { get } from "./api.js";
import { h } from "./dom.js";
import { number } from "./format.js";
import { button, empty, input, loader, quiet } from "./widgets.js";

/** @import { Child } from "./dom.js" */

const PAGE_SIZE = 20;

/** @param {string} label @param {(text: string) => void} search Called when typing pauses. */
export function searchBox(label, search) {
  const box = input("search", "", { type: "search", placeholder: label, "aria-label": label });
  let timer = 0;
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => search(box.value.trim()), 150);
  });
  // Inside a form, Enter would submit it.
  box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  return box;
}

/** @template T @param {Record<string, (item: T) => Child>} columns @param {T[]} items */
function table(columns, items) {
  const names = Object.keys(columns);
  /** @param {T} item */
  const row = (item) =>
    h("tr", {}, ...names.map((name) => h("td", { "data-label": name }, columns[name](item))));
  const head = names.map((name) => h("th", { scope: "col", "data-label": name }, name));
  return h("table", {}, h("thead", {}, h("tr", {}, ...head)), h("tbody", {}, ...items.map(row)));
}

/**
 * @template T
 * @param {{path: string, noun: string, advice: string, query?: Record<string, string>,
 *   complete?: (item: T) => Promise<T>,
 *   columns: Record<string, (item: T) => Child>}} options `advice` is for an empty list;
 *   `complete` fetches what the list leaves out of an item.
 */
export function pagedList({ path, noun, advice, query, complete, columns }) {
  let search = "";
  let offset = 0;

  /** @param {string} label @param {number} to @param {boolean} disabled */
  function turn(label, to, disabled) {
    const go = () => {
      offset = to;
      void reload();
    };
    return button(label, go, { class: "small", disabled, "aria-label": `${label} page` });
  }

  /** @returns {Promise<Child[]>} */
  async function draw() {
    /** @type {import("./records.js").Page<T>} */
    const { items, total } = await get(path, { ...query, search, offset, limit: PAGE_SIZE });
    if (items.length === 0 && offset > 0) {
      offset = Math.max(0, offset - PAGE_SIZE);
      return draw();
    }
    if (items.length === 0) {
      return [
        search
          ? empty("Nothing matches", `No ${noun} match “${search}”.`)
          : empty(`No ${noun} yet`, advice),
      ];
    }
    const end = offset + items.length;
    return [
      table(columns, complete ? await Promise.all(items.map(complete)) : items),
      h(
        "footer",
        "pager",
        quiet(`${number(offset + 1)}–${number(end)} of ${number(total)}`),
        turn("Previous", offset - PAGE_SIZE, offset === 0),
        turn("Next", end, end >= total),
      ),
    ];
  }

  const { element, reload } = loader(draw);
  const box = searchBox(`Search ${noun}`, (text) => {
    [search, offset] = [text, 0];
    void reload();
  });
  const toolbar = h("div", "toolbar", box, button("Refresh", reload, { id: "refresh" }));
  return { element: h("section", `card list ${path}`, toolbar, element), reload };
}

/**
 * A row's buttons, each named for its row so that a screen reader can tell them apart.
 * @param {string} subject @param {Record<string, () => void>} actions
 */
export const rowActions = (subject, actions) =>
  h(
    "div",
    "actions",
    ...Object.entries(actions).map(([label, act]) =>
      button(label, act, { class: "link", name: label, "aria-label": `${label} ${subject}` }),
    ),
  );
