// The dialogs that change apps. Each calls `done` once the list is out of date.
import { call } from "./api.js";
import { showCredentials } from "./credentials.js";
import { announce, askDialog } from "./dialog.js";
import { h } from "./dom.js";
import { routePicker } from "./route-picker.js";
import { settingsForm } from "./settings-form.js";
import { field } from "./widgets.js";

/** @import { App, Status } from "./records.js" */

const LONGEST_CODE = 50;
const GRANT_LISTS = { "permit-paths": false, "forbidden-paths": true };

/** @param {App} app */
const keyOf = (app) => ({ "app-code": app["app-code"] });

/** @param {App} app */
const nameOf = (app) => app["app-name"] || app["app-code"];

/** @param {string} name */
const suggestedCode = (name) =>
  (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join("-").slice(0, LONGEST_CODE);

/** @param {Status} status @param {App} [app] */
function appForm(status, app) {
  const picker = routePicker(app?.["permit-paths"] ?? []);
  const own = { "permit-paths": { element: picker.element, value: () => [...picker.ticked] } };
  const record = app ?? { algorithm: "hmac-sha256" };
  return settingsForm(status.fields.app, record, { isNew: !app, own });
}

/**
 * The form gives whole lists of paths, and the API only adds to them. It splits at commas too, so a
 * path with one must be granted by itself.
 * @param {Record<string, any>} changes Left with the paths that it can add.
 * @param {Record<string, any>} stored The app as it was.
 */
function splitGrants(changes, stored) {
  /** @type {string[]} */
  const wanted = Object.keys(GRANT_LISTS).flatMap((name) => changes[name] ?? stored[name] ?? []);
  /** @type {string[]} */
  const removed = [];
  /** @type {{path: string, forbids: boolean}[]} */
  const singles = [];
  for (const [name, forbids] of Object.entries(GRANT_LISTS)) {
    /** @type {[string[], string[]]} */
    const [before, after] = [stored[name] ?? [], changes[name] ?? stored[name] ?? []];
    const added = after.filter((path) => !before.includes(path));
    removed.push(...before.filter((path) => !wanted.includes(path)));
    singles.push(...added.filter((path) => path.includes(",")).map((path) => ({ path, forbids })));
    changes[name] = added.filter((path) => !path.includes(","));
    if (changes[name].length === 0) {
      delete changes[name];
    }
  }
  return { removed, singles };
}

/** @param {App} app @param {object[]} grants */
async function addGrants(app, grants) {
  for (const grant of grants) {
    await call("POST", "grants", {}, { ...keyOf(app), ...grant });
  }
}

/** The name comes first, and suggests the code until one is typed. @param {Element} common */
function suggestCode(common) {
  const [code, name] = common.querySelectorAll("input");
  const suggest = () => (code.value = suggestedCode(name.value));
  name.addEventListener("input", suggest);
  code.addEventListener("input", () => name.removeEventListener("input", suggest));
  name.required = true;
  code.maxLength = LONGEST_CODE;
  common.prepend(name.closest("label") ?? "");
}

/** @param {Status} status @param {() => void} done */
export function newApp(status, done) {
  const form = appForm(status);
  suggestCode(form.sections[0]);
  async function submit() {
    const values = form.changes();
    const paths = values["permit-paths"] ?? [];
    const { singles } = splitGrants(values, {});
    /** @type {App} */
    const app = { "secret-key": values["secret-key"], ...(await call("POST", "apps", {}, values)) };
    // From here on nothing may fail before the secret is shown.
    const failure = await addGrants(app, singles).catch((error) => error);
    void showCredentials(`${nameOf(app)} is ready`, app, paths, status, failure);
    done();
  }
  askDialog({ title: "New app", action: "Create app", submit }, ...form.sections);
}

/** @param {App} app @param {Status} status @param {() => void} done */
export function editApp(app, status, done) {
  const form = appForm(status, app);
  // By a try that then failed.
  const deleted = new Set();
  async function submit() {
    const changes = form.changes();
    try {
      const { removed, singles } = splitGrants(changes, app);
      if (Object.keys(changes).length > 0) {
        await call("PATCH", "app", keyOf(app), changes);
      }
      for (const path of removed.filter((each) => !deleted.has(each))) {
        await call("DELETE", "grant", { ...keyOf(app), path });
        deleted.add(path);
      }
      await addGrants(app, singles);
      announce(`Saved ${app["app-code"]}`);
    } finally {
      done();
    }
  }
  askDialog({ title: `Edit ${app["app-code"]}`, action: "Save", submit }, ...form.sections);
}

/** @param {App} app @param {Status} status @param {() => void} done */
export function rotateApp(app, status, done) {
  const graces = { "24h": "For 24 hours", "168h": "For 7 days", "1h": "For 1 hour" };
  const options = Object.entries({ ...graces, "0s": "No longer: it has leaked" });
  const grace = h(
    "select",
    { name: "grace" },
    ...options.map(([value, text]) => h("option", { value }, text)),
  );
  async function submit() {
    const rotated = await call("POST", "app/rotate", keyOf(app), { grace: grace.value });
    void showCredentials(`New secret for ${nameOf(app)}`, rotated, app["permit-paths"], status);
    done();
  }
  askDialog(
    { title: `Rotate the secret of ${nameOf(app)}?`, action: "Rotate", submit },
    field("The old secret keeps working", grace, "This gives the partner time to switch."),
  );
}

/** @param {App} app @param {() => void} done */
export function switchApp(app, done) {
  const action = app.enabled ? "Disable" : "Enable";
  async function submit() {
    await call("PATCH", "app", keyOf(app), { enabled: !app.enabled });
    announce(`${action}d ${app["app-code"]}`);
    done();
  }
  const effect = app.enabled
    ? "Its calls are refused until you enable it again. It keeps its secret and its routes."
    : "Its calls are accepted again, with the secret that it had.";
  askDialog(
    { title: `${action} ${nameOf(app)}?`, action, danger: app.enabled, submit },
    h("p", {}, effect),
  );
}

/** @param {App} app @param {() => void} done */
export function deleteApp(app, done) {
  async function submit() {
    await call("DELETE", "app", keyOf(app));
    announce(`Deleted ${app["app-code"]}`);
    done();
  }
  askDialog(
    { title: `Delete ${nameOf(app)}?`, action: "Delete", danger: true, submit },
    h("p", {}, `The secret and grants of ${app["app-code"]} go with it. This cannot be undone.`),
  );
}
