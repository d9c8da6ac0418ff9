import { call } from "./api.js";
import { announce, askDialog, changed } from "./dialog.js";
import { h } from "./dom.js";
import { number } from "./format.js";
import { pagedList, rowActions } from "./list.js";
import { isSigned } from "./route-picker.js";
import { badge, button, code, field, heading, input, quiet, twoLines } from "./widgets.js";

/** @import { Route, Status } from "./records.js" */

const SCHEMES = {
  rfc9421: "Covers the whole request; best for new clients",
  header: "Sign-* headers; also for front ends",
  appid: "appId and sign parameters",
  accesskey: "AccessKeyId and signature parameters",
  none: "Open to anyone, unsigned",
};

/** @param {string[]} chosen */
function schemeChoices(chosen) {
  const notes = { ...Object.fromEntries(chosen.map((name) => [name, "Declared"])), ...SCHEMES };
  // The order decides between schemes, so the chosen ones keep theirs.
  const rows = Object.entries(notes).map(([name, note]) => {
    const box = h("input", { type: "checkbox", value: name, checked: chosen.includes(name) });
    return { box, label: h("label", "choice", box, code(name), quiet(note)) };
  });
  const list = h("div", "stack", ...rows.map(({ label }) => label));
  return {
    element: h("fieldset", "picker", h("legend", {}, "Schemes"), list),
    values: () => rows.filter(({ box }) => box.checked).map(({ box }) => box.value),
  };
}

/** @param {?Route} route Null for a new one. @param {() => void} done */
function routeForm(route, done) {
  const path = input("path", "", { required: true, placeholder: "/api/orders/**" });
  const name = input("name", route?.name, { maxlength: 100 });
  const limit = input("rate-limit", route?.["rate-limit"], {
    type: "number",
    min: 1,
    placeholder: "No limit",
  });
  const schemes = schemeChoices(route?.scheme ?? ["rfc9421"]);
  const enabled = h("input", {
    type: "checkbox",
    name: "enabled",
    checked: route?.enabled ?? true,
  });
  const values = () => ({
    name: name.value.trim(),
    scheme: schemes.values(),
    "rate-limit": limit.value ? Number(limit.value) : null,
    enabled: enabled.checked,
  });
  const before = values();
  async function submit() {
    if (schemes.values().length === 0) {
      throw new Error("Tick at least one scheme.");
    }
    const changes = changed(before, values());
    if (!route) {
      await call("POST", "routes", {}, { path: path.value.trim(), ...values() });
    } else if (Object.keys(changes).length > 0) {
      await call("PATCH", "route", { path: route.path }, changes);
    }
    announce(`Saved ${route?.path ?? path.value}`);
    done();
  }
  askDialog(
    { title: route ? `Edit ${route.path}` : "New route", action: "Save", submit },
    !route && field("Path", path, "{name} and * match one segment, ** any number."),
    h("div", "pair", field("Name", name), field("Calls a minute", limit, "All apps together.")),
    schemes.element,
    h("label", "switch", enabled, "Enabled"),
  );
}

/** @param {Route} route @param {() => void} done */
function deleteRoute({ path }, done) {
  async function submit() {
    await call("DELETE", "route", { path });
    announce(`Deleted ${path}`);
    done();
  }
  askDialog(
    { title: `Delete ${path}?`, action: "Delete", danger: true, submit },
    h("p", {}, "Its calls then fall to the next route that matches, or are refused if none does."),
    h("p", "quiet", "To close the path whatever else matches, disable the route instead."),
  );
}

/** @param {Status} status */
export function routesPage(status) {
  const writable = !status["read-only"];
  /** @param {Route} route */
  const actions = (route) =>
    route.source === "file"
      ? h("div", "actions", quiet("Set in the file"))
      : rowActions(route.path, {
          Edit: () => routeForm(route, reload),
          Delete: () => deleteRoute(route, reload),
        });
  /** @type {Record<string, (route: Route) => import("./dom.js").Child>} */
  const columns = {
    Route: (route) => twoLines(code([...route.methods, route.path].join(" ")), route.name),
    Status: (route) => (route.enabled ? badge("Enabled", "good") : badge("Disabled")),
    Schemes: (route) =>
      isSigned(route)
        ? h("div", "badges", ...route.scheme.map((scheme) => badge(scheme)))
        : badge("Open to anyone", "bad"),
    "Calls a minute": (route) => (route["rate-limit"] ? number(route["rate-limit"]) : quiet("Any")),
    ...(writable && { Actions: actions }),
  };
  const advice = "A call that matches no route is refused.";
  const { element, reload } = pagedList({ path: "routes", noun: "routes", advice, columns });
  const add = button("New route", () => routeForm(null, reload), { id: "new", class: "primary" });
  const summary = "The paths behind the gateway, and how each is signed.";
  return [heading("Routes", summary, writable && add), element];
}
