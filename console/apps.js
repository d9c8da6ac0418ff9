import { get } from "./api.js";
import { deleteApp, editApp, newApp, rotateApp, switchApp } from "./app-forms.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { showGrants } from "./grants.js";
import { pagedList, rowActions } from "./list.js";
import { limitColumns } from "./settings-form.js";
import { badge, button, code, heading, quiet, twoLines } from "./widgets.js";

/** @import { App, Status } from "./records.js" */

const MOST_PATHS = 3;

/** @param {App} app */
function state(app) {
  const end = app["expire-time"];
  if (!app.enabled) {
    return badge("Disabled");
  }
  if (end && Date.parse(end) < Date.now()) {
    return badge("Expired", "bad");
  }
  return twoLines(badge("Enabled", "good"), end && h("span", {}, "until ", moment(end)));
}

/** @param {App} app */
function paths(app) {
  const permitted = app["permit-paths"];
  return h(
    "div",
    "two-lines",
    ...permitted.slice(0, MOST_PATHS).map(code),
    permitted.length === 0 && quiet("Nothing"),
    permitted.length > MOST_PATHS && quiet(`and ${permitted.length - MOST_PATHS} more`),
    app["forbidden-paths"].length > 0 && quiet(`except ${app["forbidden-paths"].join(", ")}`),
  );
}

/** With its grants. @param {App} app @returns {Promise<App>} */
const complete = (app) => get("app", { "app-code": app["app-code"] });

/** @param {Status} status */
export function appsPage(status) {
  const writable = !status["read-only"];
  /** @param {App} app */
  const actions = (app) =>
    rowActions(app["app-code"], {
      Edit: () => editApp(app, status, reload),
      Grants: () => showGrants(status.fields.grant, app["app-code"], reload),
      Rotate: () => rotateApp(app, status, reload),
      [app.enabled ? "Disable" : "Enable"]: () => switchApp(app, reload),
      Delete: () => deleteApp(app, reload),
    });
  /** @type {Record<string, (app: App) => import("./dom.js").Child>} */
  const columns = {
    App: (app) =>
      twoLines(
        h("strong", {}, app["app-name"] || app["app-code"]),
        app["app-code"] + (app["front-end"] ? " · front end" : ""),
      ),
    Status: state,
    "May call": paths,
    ...limitColumns(status.fields.app),
    ...(writable && { Actions: actions }),
  };
  const advice = writable ? "Choose New app to onboard a partner." : "Add one to the file.";
  const { element, reload } = pagedList({ path: "apps", noun: "apps", advice, complete, columns });
  const add = button("New app", () => newApp(status, reload), { id: "new", class: "primary" });
  return [heading("Apps", "Who may call, and what.", writable && add), element];
}
