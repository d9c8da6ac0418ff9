import { call, get } from "./api.js";
import { announce, askDialog } from "./dialog.js";
import { h } from "./dom.js";
import { pagedList, rowActions } from "./list.js";
import { isSigned } from "./route-picker.js";
import { limitColumns, settingsForm } from "./settings-form.js";
import { badge, button, code, heading, quiet, twoLines } from "./widgets.js";

/** @import { Route, Status } from "./records.js" */

/** @param {Status} status @param {?Route} route Null for a new one. @param {() => void} done */
function routeForm(status, route, done) {
  const record = route ?? { scheme: ["rfc9421"] };
  const form = settingsForm(status.fields.route, record, { isNew: !route });
  async function submit() {
    const changes = form.changes();
    if (changes.scheme?.length === 0) {
      throw new Error("Tick at least one scheme.");
    }
    if (!route) {
      await call("POST", "routes", {}, changes);
    } else if (Object.keys(changes).length > 0) {
      await call("PATCH", "route", { path: route.path }, changes);
    }
    announce(`Saved ${route?.path ?? changes.path}`);
    done();
  }
  const title = route ? `Edit ${route.path}` : "New route";
  askDialog({ title, action: "Save", submit }, ...form.sections);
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

/** The list shows what is in force, and a form what is stored. @param {Route} route */
const stored = (route) => get("route", { path: route.path }).catch(() => route);

/** @param {Status} status */
export function routesPage(status) {
  const writable = !status["read-only"];
  /** @param {Route} route */
  const actions = (route) =>
    route.source === "file"
      ? h("div", "actions", quiet("Set in the file"))
      : rowActions(route.path, {
          Edit: async () => routeForm(status, await stored(route), reload),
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
    ...limitColumns(status.fields.route),
    ...(writable && { Actions: actions }),
  };
  const advice = "A call that matches no route is refused.";
  const { element, reload } = pagedList({ path: "routes", noun: "routes", advice, columns });
  const add = button("New route", () => routeForm(status, null, reload), {
    id: "new",
    class: "primary",
  });
  const summary = "The paths behind the gateway, and how each is signed.";
  return [heading("Routes", summary, writable && add), element];
}
