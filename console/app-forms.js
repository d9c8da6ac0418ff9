// The dialogs that change apps. Each calls `done` once the list is out of date.
import { call } from "./api.js";
import { showCredentials } from "./credentials.js";
import { announce, askDialog, changed } from "./dialog.js";
import { h } from "./dom.js";
import { routePicker } from "./route-picker.js";
import { field, input } from "./widgets.js";

/** @import { App, Status } from "./records.js" */

const LONGEST_CODE = 50;
const ALGORITHMS = ["hmac-sha256", "sha256", "sha1", "md5"];

/** @param {App} app */
const keyOf = (app) => ({ "app-code": app["app-code"] });

/** @param {App} app */
const nameOf = (app) => app["app-name"] || app["app-code"];

/** @param {string} name */
const suggestedCode = (name) =>
  (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join("-").slice(0, LONGEST_CODE);

/** @param {string} chosen */
function algorithmChoice(chosen) {
  const options = ALGORITHMS.map((value) => h("option", { value }, value));
  const choice = h("select", { name: "algorithm" }, ...options);
  choice.value = chosen;
  return choice;
}

/** The inputs that a new app and an old one have in common. @param {App} [app] */
function appInputs(app) {
  const name = input("app-name", app?.["app-name"], { required: true, maxlength: 128 });
  const limit = input("daily-limit", app?.["daily-limit"], {
    type: "number",
    min: 1,
    placeholder: "No limit",
  });
  const end = input("expire-time", app?.["expire-time"], { placeholder: "Never" });
  const algorithm = algorithmChoice(app ? (app.algorithm ?? "md5") : "hmac-sha256");
  const limits = h(
    "div",
    "pair",
    field("Daily limit", limit, "Accepted calls a day."),
    field("Expires", end, "A date, such as 2030-01-31."),
    field("Algorithm", algorithm, "For accesskey and appid. Older appid clients need md5 or sha1."),
  );
  const values = () => ({
    "app-name": name.value.trim(),
    "daily-limit": limit.value ? Number(limit.value) : null,
    "expire-time": end.value.trim() || null,
    // The default needs no setting, and so no table of settings.
    algorithm: algorithm.value === "md5" ? null : algorithm.value,
  });
  return { name, limits, values };
}

/**
 * `permit-paths` splits at commas, so a path with one must be granted by itself.
 * @param {string[]} paths
 */
function splitGrants(paths) {
  const listed = paths.filter((path) => !path.includes(","));
  return {
    member: listed.length > 0 ? { "permit-paths": listed } : {},
    /** @param {App} app */
    async grantRest(app) {
      for (const path of paths.filter((each) => each.includes(","))) {
        await call("POST", "grants", {}, { ...keyOf(app), path });
      }
    },
  };
}

/** @param {Status} status @param {() => void} done */
export function newApp(status, done) {
  const { name, limits, values } = appInputs();
  const code = input("app-code", "", { required: true, maxlength: LONGEST_CODE });
  const suggest = () => (code.value = suggestedCode(name.value));
  name.addEventListener("input", suggest);
  code.addEventListener("input", () => name.removeEventListener("input", suggest));
  const picker = routePicker([]);
  async function submit() {
    const paths = [...picker.ticked];
    const { member, grantRest } = splitGrants(paths);
    /** @type {App} */
    const app = await call(
      "POST",
      "apps",
      {},
      { "app-code": code.value.trim(), ...values(), ...member },
    );
    // From here on nothing may fail before the secret is shown.
    const failure = await grantRest(app).catch((error) => error);
    void showCredentials(`${nameOf(app)} is ready`, app, paths, status, failure);
    done();
  }
  askDialog(
    { title: "New app", action: "Create app", submit },
    h("div", "pair", field("Name", name), field("App code", code, "Sent with every call.")),
    picker.element,
    limits,
  );
}

/** @param {App} app @param {() => void} done */
export function editApp(app, done) {
  const { name, limits, values } = appInputs(app);
  const before = values();
  const permitted = new Set(app["permit-paths"]);
  const picker = routePicker([...permitted]);
  async function submit() {
    const { member, grantRest } = splitGrants([...picker.ticked].filter((p) => !permitted.has(p)));
    const changes = { ...changed(before, values()), ...member };
    try {
      if (Object.keys(changes).length > 0) {
        await call("PATCH", "app", keyOf(app), changes);
      }
      for (const path of [...permitted].filter((each) => !picker.ticked.has(each))) {
        await call("DELETE", "grant", { ...keyOf(app), path });
        permitted.delete(path);
      }
      await grantRest(app);
      announce(`Saved ${app["app-code"]}`);
    } finally {
      done();
    }
  }
  askDialog(
    { title: `Edit ${app["app-code"]}`, action: "Save", submit },
    field("Name", name),
    picker.element,
    limits,
  );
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
