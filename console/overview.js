import { get } from "./api.js";
import { barList, legend, timeChart } from "./chart.js";
import { h } from "./dom.js";
import { clock, number } from "./format.js";
import { badge, card, empty, heading, loader, problem, quiet } from "./widgets.js";

/** @import { Calls, Count, Page, Status, Usage } from "./records.js" */
/** @import { Tally } from "./chart.js" */

const REFRESH_MS = 10_000;
const MOST_BARS = 6;

/** @param {Tally} tally */
const sum = ({ accepted, refused }) => accepted + refused;

/** Largest first, with the rest as one. @param {Count[]} counts @param {(count: Count) => string} name */
function ranked(counts, name) {
  /** @type {Map<string, Tally & {label: string}>} */
  const groups = new Map();
  for (const count of counts) {
    const label = name(count);
    const group = groups.get(label) ?? { label, accepted: 0, refused: 0 };
    group[count.refused ? "refused" : "accepted"] += count.count;
    groups.set(label, group);
  }
  const rows = [...groups.values()].sort((a, b) => sum(b) - sum(a));
  if (rows.length > MOST_BARS) {
    const rest = rows.splice(MOST_BARS - 1);
    rows.push({ label: `${rest.length} others`, ...added(rest) });
  }
  const whole = Math.max(...rows.map(sum));
  return rows.map((row) => ({ ...row, whole }));
}

/** @param {Tally[]} tallies */
const added = (tallies) => ({
  accepted: tallies.reduce((total, each) => total + each.accepted, 0),
  refused: tallies.reduce((total, each) => total + each.refused, 0),
});

/** @param {string} id @param {string} label @param {string} value @param {string} note */
const tile = (id, label, value, note) =>
  h("div", "card tile", quiet(label), h("strong", { id }, value), h("small", "quiet", note));

/** @param {Status["stores"]} stores */
function storesTile(stores) {
  const down = stores.filter(({ healthy }) => !healthy).length;
  const badges = stores.map(({ name, healthy }) =>
    healthy ? badge(name, "good") : badge(`${name} is down`, "bad"),
  );
  const summary = h("strong", { id: "stores" }, down ? `${down} down` : "Healthy");
  return h("div", "card tile", quiet("Stores"), summary, h("div", "badges", ...badges));
}

/** @param {Page<Usage> | Error} usage */
function quotaCard(usage) {
  if (usage instanceof Error) {
    return card("Daily quota", null, problem(usage));
  }
  /** @param {Usage} app */
  const share = (app) => app.used / (app["daily-limit"] || 1);
  const fullest = usage.items.toSorted((a, b) => share(b) - share(a)).slice(0, MOST_BARS);
  if (fullest.length === 0) {
    return card("Daily quota", null, empty("No limits", "Give an app a daily limit under Apps."));
  }
  const rows = fullest.map((app) => ({
    label: app["app-code"],
    figure: `${number(app.used)} of ${number(app["daily-limit"])}`,
    whole: app["daily-limit"],
    accepted: share(app) < 0.9 ? app.used : 0,
    refused: share(app) < 0.9 ? 0 : app.used,
  }));
  return card("Daily quota", quiet(`resets at ${clock(fullest[0].resets)}`), barList(rows));
}

async function draw() {
  /** @type {[Calls, Status, Page<Usage> | Error]} */
  const [{ points, counts }, status, usage] = await Promise.all([
    get("calls"),
    get("status"),
    // The rest is most needed when the ledger is down.
    get("usage", { limit: 1000 }).catch((error) => error),
  ]);
  const total = added(points);
  const share = sum(total) ? (100 * total.refused) / sum(total) : 0;
  const apps = ranked(counts, ({ app }) => app || "(no known app)").map((row) => ({
    ...row,
    figure: `${number(row.accepted)} / ${number(row.refused)}`,
  }));
  const refusals = counts.filter(({ refused }) => refused);
  const causes = ranked(refusals, ({ verdict }) => verdict).map((row) => ({
    ...row,
    figure: number(row.refused),
  }));
  const active = new Set(counts.map(({ app }) => app).filter(Boolean));
  return [
    h(
      "div",
      "tiles",
      tile("accepted", "Accepted", number(total.accepted), "in the last hour"),
      tile("refused", "Refused", number(total.refused), `${share.toFixed(1)}% of all calls`),
      tile("active", "Active apps", number(active.size), "named in those calls"),
      storesTile(status.stores),
    ),
    card(
      "Calls a minute",
      legend(),
      sum(total)
        ? timeChart(points, total)
        : empty("No calls in the last hour", `Calls to ${status["gateway-url"]} appear here.`),
    ),
    h(
      "div",
      "columns",
      card(
        "By app",
        quiet("accepted / refused"),
        apps.length ? barList(apps) : empty("No calls", "No app has called in the last hour."),
      ),
      card(
        "Refused, by cause",
        h("a", { href: "#refusals", "aria-label": "See why calls were refused" }, "See why"),
        causes.length ? barList(causes) : empty("None", "Nothing was refused in the last hour."),
      ),
      quotaCard(usage),
    ),
  ];
}

export function overviewPage() {
  const { element, reload } = loader(draw);
  const timer = setInterval(() => {
    if (!element.isConnected) {
      clearInterval(timer);
    } else if (!document.hidden) {
      void reload();
    }
  }, REFRESH_MS);
  return [heading("Overview", "What this gateway has accepted and refused."), element];
}
