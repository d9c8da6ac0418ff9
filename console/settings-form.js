// The controls of a form, built from the fields that the admin API describes. A new setting needs
// nothing here, unless its type is new too.
import { h } from "./dom.js";
import { number } from "./format.js";
import { code, field, input, quiet } from "./widgets.js";

/**
 * @import { Child } from "./dom.js"
 * @import { Field } from "./records.js"
 * @typedef {null | boolean | number | string | string[]} Value Null is "not set".
 * @typedef {{element: HTMLElement, value: () => Value}} Control
 */

/** @type {Record<string, string>} */
const SCHEMES = {
  rfc9421: "Covers the whole request; best for new clients",
  header: "Sign-* headers; also for front ends",
  appid: "appId and sign parameters",
  accesskey: "AccessKeyId and signature parameters",
  none: "Open to anyone, unsigned",
};

/** What an empty box shows, by type. @type {Record<string, string>} */
const PLACEHOLDERS = {
  count: "No limit",
  duration: "Default, or such as 5m",
  time: "Never, or such as 2030-01-31",
  pattern: "/api/orders/**",
  url: "https://example.com/api/me",
  origins: "https://shop.example.com",
  "forbidden-paths": "/api/admin/**",
};

/** The `api-type` of a route that has been given none. */
const SIGNED_TYPE = 2;

const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 });

/** @param {Field} of */
const hint = (of) => `${of.help.en}.`;

/** @param {Field} of @param {Value} value @param {[Value, string][]} options @returns {Control} */
function choice(of, value, options) {
  // A stored value that is none of them stays until another is chosen.
  const all = options.some(([each]) => each === value)
    ? options
    : [[value, `${value}`], ...options];
  const select = h(
    "select",
    { name: of.name },
    ...all.map(([each, text]) =>
      h("option", { value: `${each ?? ""}`, selected: each === value }, `${text}`),
    ),
  );
  return {
    element: field(of.label.en, select, hint(of)),
    value: () => all[select.selectedIndex][0],
  };
}

/** @param {Field} of @param {Value} value @returns {Control} */
function checkbox(of, value) {
  const box = h("input", { type: "checkbox", name: of.name, checked: value === true });
  const element = h("label", "switch whole", box, of.label.en, h("small", "quiet", hint(of)));
  return { element, value: () => box.checked };
}

/** @param {Field} of @param {string[]} chosen @returns {Control} */
function schemes(of, chosen) {
  // The order decides between schemes, so the chosen ones keep theirs.
  const rows = [...new Set([...chosen, ...Object.keys(SCHEMES), ...of.choices])].map((name) => {
    const box = h("input", { type: "checkbox", value: name, checked: chosen.includes(name) });
    return {
      box,
      label: h("label", "choice", box, code(name), quiet(SCHEMES[name] ?? "Declared")),
    };
  });
  const list = h("div", "stack", ...rows.map(({ label }) => label));
  return {
    element: h("fieldset", "picker whole", h("legend", {}, of.label.en), list),
    value: () => rows.filter(({ box }) => box.checked).map(({ box }) => box.value),
  };
}

/** @param {Field} of @param {string[]} items @returns {Control} */
function lines(of, items) {
  const attributes = { name: of.name, rows: 2, placeholder: PLACEHOLDERS[of.type] };
  const area = h("textarea", { ...attributes, spellcheck: "false" }, items.join("\n"));
  const element = field(of.label.en, area, `${hint(of)} One on each line.`);
  element.classList.add("whole");
  const value = () => area.value.split("\n").flatMap((line) => line.trim() || []);
  return { element, value };
}

/** A secret is never sent back, so an empty box keeps it. @param {Field} of @param {boolean} isSet */
function secret(of, isSet) {
  const placeholder = isSet ? "Unchanged" : undefined;
  const box = input(of.name, "", { type: "password", autocomplete: "new-password", placeholder });
  const remove = h("input", { type: "checkbox", name: `remove-${of.name}` });
  const removal = h("label", "switch", remove, `Remove the ${of.label.en.toLowerCase()}`);
  return {
    element: h("div", "field", field(of.label.en, box, hint(of)), isSet && removal),
    value: () => (remove.checked ? null : box.value || (isSet ? "" : null)),
  };
}

/** @param {Field} of @param {Value} value @returns {Control} */
function line(of, value) {
  const isCount = of.type === "count";
  const [unit, size] = UNITS.find(([, each]) => Number(value) % each === 0) ?? ["", 0];
  const text = of.type === "duration" && value && size ? Number(value) / size + unit : value;
  const box = input(of.name, `${text ?? ""}`, {
    required: of.key,
    placeholder: PLACEHOLDERS[of.type],
    // Plain SQL may have stored a limit of 0, which must not keep the rest from being saved.
    ...(isCount ? { type: "number", min: value === 0 ? 0 : 1 } : { maxlength: of.longest }),
  });
  return {
    element: field(of.label.en, box, hint(of)),
    value: () => (isCount && box.value ? Number(box.value) : box.value.trim() || null),
  };
}

/** @param {Field} of @param {Record<string, any>} record @returns {Control} */
function controlFor(of, record) {
  const value = record[of.name] ?? of.default;
  /** @type {[Value, string][]} */
  const unset = of.default === null ? [[null, "Default"]] : [];
  switch (of.type) {
    case "boolean":
      return of.default === null
        ? choice(of, value, [...unset, [true, "Yes"], [false, "No"]])
        : checkbox(of, value);
    case "api-type":
      return choice(of, value === SIGNED_TYPE ? null : value, [
        [1, "1: open"],
        [null, "2: signed"],
        [3, "3: with a salt"],
      ]);
    case "schemes":
      return schemes(of, value);
    case "secret":
    case "secrets":
      return secret(of, record[`has-${of.name}`] === true);
  }
  if (of.choices.length > 0) {
    /** @type {[Value, string][]} */
    const names = of.choices.map((name) => [name, name]);
    return choice(of, value, [...unset, ...names]);
  }
  return Array.isArray(of.default) ? lines(of, value) : line(of, value);
}

/** @param {Value} left @param {Value} right */
const same = (left, right) => JSON.stringify(left) === JSON.stringify(right);

/**
 * The common settings, and then a folded section for each other group.
 * @param {Field[]} fields
 * @param {Record<string, any>} record A stored record, or what a new one starts with.
 * @param {{isNew: boolean, own?: Record<string, Control>}} options `own` replaces controls, by name.
 */
export function settingsForm(fields, record, { isNew, own = {} }) {
  const offered = fields.filter((of) => isNew || !(of.key || of.type === "secrets"));
  const rows = offered
    .filter((of) => of["in-database"])
    .map((of) => ({ of, control: own[of.name] ?? controlFor(of, record) }))
    .map((row) => ({ ...row, before: isNew ? row.of.default : row.control.value() }));

  /** @param {string} title @param {number} place */
  function section(title, place) {
    const members = rows.filter(({ of }) => of.group.en === title);
    const elements = members.map(({ control }) => control.element);
    // The boxes stand side by side, above what needs the whole width.
    const isWhole = (/** @type {Element} */ element) => Number(element.classList.contains("whole"));
    const grid = h("div", "pair", ...elements.sort((one, other) => isWhole(one) - isWhole(other)));
    const names = offered.filter((of) => of.group.en === title && !of["in-database"]);
    const inFile = names.map((of) => of.name).join(", ");
    const note = inFile && h("p", "quiet", `Only the configuration file can set: ${inFile}.`);
    const isSet = members.some(({ of, before }) => before !== null && !same(before, of.default));
    const summary = h("summary", {}, title, isSet && quiet(" · in use"));
    return place === 0 ? grid : h("details", "group", summary, h("div", "stack", grid, note));
  }

  return {
    sections: [...new Set(offered.map((of) => of.group.en))].map(section),
    /**
     * Only what differs, so that the form does not undo what it did not touch. A default is sent as
     * null, which needs no row in the table of settings.
     * @returns {Record<string, any>}
     */
    changes: () =>
      Object.fromEntries(
        rows
          .map((row) => ({ ...row, value: row.control.value() }))
          .filter(
            ({ of, before, value }) =>
              !same(value, before) && !(isNew && !of.key && value === null),
          )
          .map(({ of, value }) => [of.name, isDefault(of, value) ? null : value]),
      ),
  };
}

/** A list is sent as it is, since its items may be grants. @param {Field} of @param {Value} value */
const isDefault = (of, value) => !Array.isArray(value) && value === of.default;

/**
 * A list's column for each limit that the command line lists too.
 * @param {Field[]} fields @returns {Record<string, (record: any) => Child>}
 */
export const limitColumns = (fields) =>
  Object.fromEntries(
    fields
      .filter((of) => of.listed && of.type === "count")
      .map(({ name, label }) => [
        label.en,
        (/** @type {any} */ record) =>
          record[name] === null ? quiet("No limit") : number(record[name]),
      ]),
  );
