// Is anything late? The headline, its reasons, and the page's contact with the daemon.

import { byId, html, update } from "./dom.js";
import { owed, productsOf } from "./due.js";
import { STATES, mark } from "./marks.js";
import * as words from "./words.js";

const MAX_ABSENT_NAMED = 3;
const CLOCKS_DIFFER_MS = 120_000;

export function showVerdict(status) {
  const { condition, problems } = status;
  // With a link down, an empty map proves nothing, so the page must not look at ease.
  const isFaultAlone = problems.length > 0 && ["calm", "on_time"].includes(condition);
  const faults = isFaultAlone ? `, but taifu has ${words.plural(problems.length, "fault")}` : "";
  const reasons = [
    ...reasonsFor(status),
    ...problems.map((problem) => html("strong", {}, problem.message)),
    status.catching_up && "Alerts wait until the links have delivered their backlog.",
  ];
  show(isFaultAlone ? "fault" : condition, status.headline + faults, reasons);
  document.body.dataset.contact = "live";
  update(byId("instance"), status.instance);
  update(
    byId("about"),
    `taifu ${status.version}, up since ${words.dayAndClock(status.started_at)}.`,
  );
  const differs = Math.abs(new Date(status.now) - Date.now()) > CLOCKS_DIFFER_MS;
  update(
    byId("clock"),
    html("span", { class: "contact" }, differs ? "Live, on the daemon’s clock" : "Live"),
    html("time", { datetime: status.now }, `${words.dayAndClock(status.now)} UTC`),
  );
}

export function showLost(error, heardAt) {
  const age = heardAt && `What is below is ${words.span(Date.now() - heardAt)} old.`;
  if (error.status === 401) {
    show("lost", "The daemon refuses the token", ["Reload the page to give it again.", age]);
  } else {
    show("lost", "No contact with the daemon", [`${error.message} The page keeps trying.`, age]);
  }
  if (heardAt) {
    document.body.dataset.contact = "lost";
    update(byId("clock").firstChild, "Last heard");
  }
}

function show(state, headline, reasons) {
  Object.assign(byId("verdict").dataset, { state, tone: STATES[state].tone });
  update(byId("verdict-mark"), mark(state));
  update(byId("headline"), headline);
  update(
    byId("reasons"),
    reasons.filter(Boolean).map((reason) => html("li", {}, reason)),
  );
  document.title = `${headline} · taifu`;
}

function reasonsFor(status) {
  const all = owed(status);
  const absent = all.filter((deadline) => deadline.state !== "due");
  if (absent.length) {
    const rest = absent.length - MAX_ABSENT_NAMED;
    const named = absent.slice(0, MAX_ABSENT_NAMED).map((each) => sentence(each, status.now));
    return [...named, rest > 0 && `And ${rest} more.`];
  }
  const late = status.recently_late.map((series) => `${series.family} for ${series.storm_key}`);
  if (late.length) return [`${late.join(", ")}. Nothing is overdue now.`];
  if (all.length) {
    const [next] = all;
    const isInGrace = new Date(next.due_at) < new Date(status.now);
    const grace = isInGrace ? ` It has until ${words.clock(next.overdue_at)}.` : "";
    return [sentence(next, status.now) + grace];
  }
  return [status.condition === "calm" ? "Nothing is due, and nothing is late." : "Nothing is due."];
}

function sentence(deadline, now) {
  const { storm, due_at } = deadline;
  const what = productsOf(deadline) + (storm ? ` for ${words.stormLabel(storm)}` : "");
  const verb = new Date(due_at) < new Date(now) ? "was" : "is";
  return `${what} ${verb} due at ${words.clock(due_at)}, ${words.relative(due_at, now)}.`;
}
