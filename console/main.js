// Signing in, and the frame around the pages.
import { forgetToken, get, hasToken, keepToken, session } from "./api.js";
import { appsPage } from "./apps.js";
import { auditPage } from "./audit.js";
import { fill, h, svg } from "./dom.js";
import { explainPage } from "./explain.js";
import { overviewPage } from "./overview.js";
import { refusalsPage } from "./refusals.js";
import { routesPage } from "./routes.js";
import { button, field, input, problem } from "./widgets.js";

/** @import { Status } from "./records.js" */

const PAGES = [
  { id: "overview", title: "Overview", draw: overviewPage, icon: "M4 20V11m8 9V4m8 16v-6" },
  {
    id: "apps",
    title: "Apps",
    draw: appsPage,
    icon: "M4 4h6v6H4zm10 0h6v6h-6zM4 14h6v6H4zm10 0h6v6h-6z",
  },
  {
    id: "routes",
    title: "Routes",
    draw: routesPage,
    icon: "M3 12h6l5-6h7m-3-3 3 3-3 3M9 12l5 6h7m-3-3 3 3-3 3",
  },
  {
    id: "refusals",
    title: "Refusals",
    draw: refusalsPage,
    icon: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM6 6l12 12",
  },
  {
    id: "explain",
    title: "Explain",
    draw: explainPage,
    icon: "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14zm5 12 6 6",
  },
  { id: "audit", title: "Audit log", draw: auditPage, icon: "M5 3h14v18H5zm4 5h6m-6 4h6m-6 4h3" },
];

/** Null until signed in. @type {?Status} */
let status = null;

const brand = () => h("div", "brand", h("img", { src: "console/icon.svg", alt: "" }), "Saltgate");

/** @param {unknown} [error] */
function showSignIn(error) {
  status = null;
  const token = input("token", "", { type: "password", required: true });
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    keepToken(token.value.trim());
    void start();
  };
  const form = h(
    "form",
    { class: "card stack", submit },
    brand(),
    h("h1", {}, "Sign in"),
    field("Admin token", token, "It is admin.token in the configuration. Only this tab keeps it."),
    error !== undefined && problem(error),
    h("button", { id: "sign-in", class: "primary" }, "Sign in"),
  );
  document.title = "Sign in · Saltgate";
  fill(document.body, h("main", "sign-in", form));
  token.focus();
}

function signOut() {
  forgetToken();
  showSignIn();
}

/** @param {Status} status */
function showPage(status) {
  const current = PAGES.find(({ id }) => location.hash === `#${id}`) ?? PAGES[0];
  const links = PAGES.map(({ id, title, icon }) =>
    h(
      "a",
      { href: `#${id}`, "aria-current": id === current.id && "page" },
      svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: icon })),
      title,
    ),
  );
  const readOnly = h(
    "p",
    { class: "notice", id: "read-only" },
    h("strong", {}, "Read-only"),
    h("span", {}, status["read-only-reason"]),
  );
  document.title = `${current.title} · Saltgate`;
  fill(
    document.body,
    h(
      "aside",
      "side",
      brand(),
      h("nav", { "aria-label": "Pages" }, ...links),
      h("small", "quiet", `Version ${status.version}`, h("br"), `In ${status.mode} mode`),
      button("Sign out", signOut, { id: "sign-out", class: "small" }),
    ),
    h("main", "page stack", status["read-only"] && readOnly, ...current.draw(status)),
    h("div", { id: "toasts", role: "status" }),
  );
  document.querySelector("h1")?.focus();
}

/** Takes the token out of a sign-in link, so that it stays out of sight and of bookmarks. */
function takeLinkToken() {
  const token = /^#token=(.*)/.exec(location.hash)?.[1];
  if (token === undefined) {
    return;
  }
  history.replaceState(null, "", location.pathname);
  status = null;
  try {
    keepToken(decodeURIComponent(token));
  } catch {
    keepToken(token);
  }
}

async function start() {
  takeLinkToken();
  if (!hasToken()) {
    return showSignIn();
  }
  try {
    status ??= /** @type {Status} */ ({ ...(await get("status")), fields: await get("fields") });
    showPage(status);
  } catch (error) {
    showSignIn(error);
  }
}

session.addEventListener("expired", () => {
  forgetToken();
  showSignIn("The token was not accepted.");
});
addEventListener("hashchange", start);
void start();
