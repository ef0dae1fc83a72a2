// A plan's search, while it runs.
import { make } from "../../writing/report/scripts/dom.js";
import { money } from "../../writing/report/scripts/format.js";
import { attempt, button, el, heading, para, request, row } from "./parts.js";
import { draw } from "./screen.js";

const DEFAULT_SECONDS = 10;
const TICK = 100;
const FIRST_TIME = "The first large plan on this computer takes some 20 seconds longer, to prepare the solver.";

async function* newsOf(id, signal) {
  const answer = await request("GET", `plans/${id}/events`, null, signal);
  const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const messages = (unfinished + part.value).split("\n\n");
    unfinished = messages.pop();
    for (const message of messages) yield JSON.parse(message.slice("data: ".length));
  }
}

/** A bound is rounded down, so that it stays true. */
const sayBound = (bound) => money(bound >= 1000 ? Math.floor(bound) : Math.floor(100 * bound) / 100);

/** Show the search until it ends, and return its last news. */
export async function watchSearch({ id, label, settings }, signal) {
  const cost = make("b", "", "\u2026");
  const bound = make("b", "", "\u2026");
  const card = (title, figure) => make("div", "card", make("span", "", title), figure);
  const cards = make("div", "cards", card("Best plan so far costs", cost), card("No plan costs less than", bound));
  const bar = el("progress", "", { max: settings.time_limit ?? DEFAULT_SECONDS, ariaLabel: "Time searched" });
  const note = make("span", "soft");
  const stop = button(
    "Stop, and take this plan",
    () => attempt(() => request("POST", `plans/${id}/stop`)),
    "button primary",
  );
  draw([
    el("div", "progress", {}, heading(1, "Planning\u2026"), label && para("", label), cards, bar, row(stop, note)),
  ]);

  let began = null;
  let news = {};
  const timer = setInterval(() => {
    if (began !== null) bar.value = (performance.now() - began) / 1000;
  }, TICK);
  try {
    for await (news of newsOf(id, signal)) {
      note.textContent = news.note ? FIRST_TIME : "";
      if (news.state === "queued") note.textContent = "Waiting for other plans to finish.";
      if (typeof news.penalty !== "number") continue;
      began = performance.now() - 1000 * news.seconds;
      cost.textContent = money(news.penalty);
      bound.textContent = sayBound(news.lower_bound);
    }
  } finally {
    clearInterval(timer);
  }
  return news;
}
