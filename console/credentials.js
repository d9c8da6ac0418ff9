// The one showing of a secret, with a first call to hand to the partner.
import { get } from "./api.js";
import { showDialog } from "./dialog.js";
import { fill, h } from "./dom.js";
import { isSigned } from "./route-picker.js";
import { commandSnippet, pythonSnippet, samplePath } from "./snippets.js";
import { copyable, empty, field, input, problem } from "./widgets.js";

/** @import { App, Page, Route, Status } from "./records.js" */

const MOST_ROUTES = 20;

/** The signed routes that these grants name, or that lie under them. @param {string[]} paths */
async function routesOf(paths) {
  const found = await Promise.all(
    paths.slice(0, MOST_ROUTES).map(async (path) => {
      const stem = path.replace(/\/\*\*$/, "");
      /** @type {Page<Route>} */
      const { items } = await get("routes", { search: stem, limit: 100 });
      const exact = items.filter((route) => route.path === path);
      const under = items.filter((route) => `${route.path}/`.startsWith(`${stem}/`));
      return exact.length > 0 || stem === path ? exact : under;
    }),
  );
  return found.flat().filter((route) => route.enabled && isSigned(route));
}

/** @param {App} app @param {Route[]} routes Not empty. @param {Status} status */
function firstCall(app, routes, status) {
  const choices = routes.flatMap((route) => route.scheme.map((scheme) => ({ route, scheme })));
  const choice = h(
    "select",
    { name: "route" },
    ...choices.map(({ route, scheme }) => h("option", {}, `${route.path} · ${scheme}`)),
  );
  const url = input("url", status["gateway-url"]);
  const path = input("path", samplePath(routes[0].path));
  const snippets = h("div", "pair snippets");
  function draw() {
    const sample = { app, ...choices[choice.selectedIndex], url: url.value, path: path.value };
    const { dotenv, command } = commandSnippet(sample);
    const python = pythonSnippet(sample);
    fill(
      snippets,
      h(
        "div",
        "stack",
        copyable("dotenv", "With saltgate: save as .env", dotenv),
        copyable("command", "Then run", command),
      ),
      python
        ? copyable("python", "Or with Python 3 alone", python)
        : empty("A declared scheme", "saltgate call reads its rule from the configuration."),
    );
  }
  choice.addEventListener("change", () => {
    path.value = samplePath(choices[choice.selectedIndex].route.path);
    draw();
  });
  url.addEventListener("input", draw);
  path.addEventListener("input", draw);
  draw();
  const inputs = [field("Route", choice), field("Gateway's address", url), field("Path", path)];
  return [h("h3", {}, "A first call"), h("div", "pair", ...inputs), snippets];
}

/**
 * Never throws, since the secret cannot be asked for again.
 * @param {string} title @param {App} app With its secret. @param {string[]} paths Its grants.
 * @param {Status} status @param {unknown} [failure] What went wrong after the app was made.
 */
export async function showCredentials(title, app, paths, status, failure) {
  const secret = app["secret-key"];
  if (typeof secret !== "string") {
    const advice = `Secrets live in Redis: set the key sign:secretKey:${app["app-code"]} there.`;
    showDialog(title, "Done", h("p", "notice", advice), Boolean(failure) && problem(failure));
    return;
  }
  const more = h("div", "stack");
  const dialog = showDialog(
    title,
    "I have copied the secret",
    h(
      "p",
      "notice",
      h("strong", {}, "The secret is shown only now."),
      h("span", {}, "Send it over a private channel. It works within two seconds."),
    ),
    Boolean(failure) && problem(failure),
    h(
      "div",
      "pair keys",
      copyable("app-code", "App code", app["app-code"]),
      copyable("secret", "Secret", secret),
    ),
    more,
  );
  // A stray Escape must not lose the secret.
  dialog.addEventListener("cancel", (event) => event.preventDefault());
  try {
    const routes = await routesOf(paths);
    const none = empty("No route to call yet", "Edit the app to tick its routes.");
    fill(more, ...(routes.length > 0 ? firstCall(app, routes, status) : [none]));
  } catch (error) {
    fill(more, problem(error));
  }
}
