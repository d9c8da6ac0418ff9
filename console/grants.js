// An app's grants one by one, for what its own form cannot say: when each ends.
import { call } from "./api.js";
import { announce, askDialog, showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { pagedList, rowActions } from "./list.js";
import { settingsForm } from "./settings-form.js";
import { badge, button, code, quiet } from "./widgets.js";

/** @import { Field, Grant } from "./records.js" */

/** @param {Field[]} fields @param {string} app @param {?Grant} grant @param {() => void} done */
function grantForm(fields, app, grant, done) {
  const own = fields.filter(({ name }) => name !== "app-code");
  const form = settingsForm(own, grant ?? {}, { isNew: !grant });
  async function submit() {
    const changes = form.changes();
    if (!grant) {
      await call("POST", "grants", {}, { "app-code": app, ...changes });
    } else if (Object.keys(changes).length > 0) {
      await call("PATCH", "grant", { "app-code": app, path: grant.path }, changes);
    }
    announce(`Saved ${grant?.path ?? changes.path}`);
    done();
  }
  const title = grant ? `Edit the grant of ${grant.path}` : `New grant for ${app}`;
  askDialog({ title, action: "Save", submit }, ...form.sections);
}

/** @param {string} app @param {Grant} grant @param {() => void} done */
function deleteGrant(app, { path, forbids }, done) {
  async function submit() {
    await call("DELETE", "grant", { "app-code": app, path });
    announce(`Deleted ${path}`);
    done();
  }
  const effect = forbids
    ? "The app may then call this path, if another grant permits it."
    : "Its calls to this path are then refused, unless another grant permits them.";
  askDialog(
    { title: `Delete the grant of ${path}?`, action: "Delete", danger: true, submit },
    h("p", {}, effect),
  );
}

/** @param {Field[]} fields @param {string} app Its code. @param {() => void} changed */
export function showGrants(fields, app, changed) {
  function done() {
    void reload();
    changed();
  }
  /** @type {Record<string, (grant: Grant) => import("./dom.js").Child>} */
  const columns = {
    Path: ({ path }) => code(path),
    Effect: ({ forbids }) => (forbids ? badge("Forbids", "bad") : badge("Permits", "good")),
    Expires: (grant) => (grant["expire-time"] ? moment(grant["expire-time"]) : quiet("Never")),
    Actions: (grant) =>
      rowActions(grant.path, {
        Edit: () => grantForm(fields, app, grant, done),
        Delete: () => deleteGrant(app, grant, done),
      }),
  };
  const advice = "The app may call nothing.";
  const query = { "app-code": app };
  const { element, reload } = pagedList({ path: "grants", query, noun: "grants", advice, columns });
  const add = button("New grant", () => grantForm(fields, app, null, done), { id: "new-grant" });
  showDialog(`Grants of ${app}`, "Close", element, h("div", {}, add));
}
