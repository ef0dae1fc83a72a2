// One job of the plan: why its order is late, and what a planner can say of it.
import { make } from "../../writing/report/scripts/dom.js";
import { CHANGES } from "./changes.js";
import { api, button, el, fault, field, form, heading, para, row, select, submit, withSetting } from "./parts.js";
import { tryReplan } from "./project.js";
import { own, state } from "./state.js";

const FACTORS = [
  ["0", "Lateness does not matter"],
  ["0.5", "Lower: counts half"],
  ["1", "As the table says"],
  ["2", "Higher: counts twice"],
  ["5", "High: counts 5 times"],
  ["20", "Top: counts 20 times"],
];
/** The explanations that have been asked for, by their address. */
const stories = new Map();

const asTyped = (data, time) => (data.dated ? new Date(time * 1000).toISOString().slice(0, 16) : String(time));

/** A plan knows only the machine that a job has been moved to. These are the ones that it could have before. */
const earlierChoices = new Map();
const choicesKey = (id) => `${state.project.id}/${id}`;

export function recallChoices(plan) {
  for (const id of Object.keys(state.project.plan.settings.assign ?? {})) {
    const names = earlierChoices.get(choicesKey(id));
    if (names && plan.data.id.includes(id)) plan.widen(plan.data.id.indexOf(id), names);
  }
}

function withEntries(settings, id, entries) {
  return Object.entries(entries).reduce((changed, [name, value]) => withSetting(changed, name, value, id), settings);
}

/** Set some of a job's entries in the settings, and plan again. A null takes one away. */
function setForJob(id, entries, label) {
  return tryReplan((settings) => withEntries(settings, id, entries), label);
}

/** Give a job a fixed start, another resource, or both. */
export function moveJob({ data }, job, { start, resource }) {
  const id = data.id[job];
  const entries = {};
  if (!own(state.project.settings.assign, id)) {
    const choices = data.allowed.sets[data.allowed.of[job]];
    earlierChoices.set(
      choicesKey(id),
      choices.map((place) => data.resources[place].id),
    );
  }
  if (resource !== undefined) entries.assign = data.resources[resource].id;
  if (start !== undefined) entries.pin = asTyped(data, start);
  const labels = Object.entries(entries).map(([name, value]) => CHANGES[name](id, value));
  return setForJob(id, entries, labels.join("; "));
}

async function tellStory(place, id) {
  const path = `plans/${state.project.plan.id}/explain?${new URLSearchParams({ job: id })}`;
  try {
    if (!stories.has(path)) stories.set(path, api("GET", path));
    place.textContent = (await stories.get(path)).text;
    if (place.parentNode?.contains(document.activeElement)) place.parentNode.scrollIntoView({ block: "nearest" });
  } catch (error) {
    stories.delete(path);
    place.replaceChildren(fault(error.message));
  }
}

function priorityForm(ids, order) {
  const current = String(own(state.project.settings.importance, ids[0]) ?? 1);
  const isListed = FACTORS.some(([factor]) => factor === current);
  const control = select(isListed ? FACTORS : [...FACTORS, [current, `Counts ${current} times`]], current);
  function apply() {
    const factor = control.value === "1" ? null : control.value;
    const change = (settings) => ids.reduce((changed, id) => withSetting(changed, "importance", factor, id), settings);
    tryReplan(change, `Priority of ${order}. ${control.selectedOptions[0].text}`);
  }
  return form(apply, field("Priority of the order", control), submit("Change", "button"));
}

function pinForm({ data }, job) {
  const id = data.id[job];
  const kind = data.dated ? { type: "datetime-local" } : { type: "number", step: "any", min: 0 };
  const control = el("input", "", { ...kind, required: true, value: asTyped(data, data.start[job]) });
  const pin = () => setForJob(id, { pin: control.value }, CHANGES.pin(id, control.value));
  const unpin = () => setForJob(id, { pin: null }, `${id} is no longer pinned`);
  const isPinned = own(state.project.settings.pin, id) !== undefined;
  return form(pin, field(`Start ${id} at`, control), submit("Pin", "button"), isPinned && button("Unpin", unpin));
}

function machineForm(plan, job) {
  const id = plan.data.id[job];
  const assigned = own(state.project.settings.assign, id);
  if (assigned)
    return button(`Let it leave ${assigned}`, () => setForJob(id, { assign: null }, `${id} may go anywhere`));
  const others = plan.alternativesOf(job);
  if (others.length === 0) return null;
  const control = select(
    others.map((resource) => [resource, plan.data.resources[resource].id]),
    others[0],
  );
  const move = () => moveJob(plan, job, { resource: Number(control.value) });
  return form(move, field("Move it to", control), submit("Move", "button"));
}

/** A job that has started stays on the resource that the plan chose for it, and needs no fixed start any more. */
function markEntries(plan, job, what) {
  if (what === "done") return { mark: what, pin: null, assign: null, importance: null };
  const { data } = plan;
  const taken = plan.lanesOf[job].map((lane) => data.resources[data.laneResource[lane]]);
  const stays = plan.alternativesOf(job).length > 0 && taken[0] ? { assign: taken[0].id } : {};
  return { mark: what, pin: null, ...stays };
}

/** The jobs of a batch start and end together, so they are marked together. */
function markButtons(plan, job) {
  const { id, batch } = plan.data;
  const jobs = batch?.[job] ? plan.jobs.filter((other) => batch[other] === batch[job]) : [job];
  function mark(what) {
    const marked = (settings, each) => withEntries(settings, id[each], markEntries(plan, each, what));
    const label = jobs.map((each) => CHANGES.mark(id[each], what)).join("; ");
    return tryReplan((settings) => jobs.reduce(marked, settings), label);
  }
  const hasStarted = own(state.project.settings.mark, id[job]) === "started";
  return [!hasStarted && button("It has started", () => mark("started")), button("It is done", () => mark("done"))];
}

function sayState(plan, job, isLate) {
  const order = plan.orderOf(job);
  if (isLate) return `Why ${order} is late`;
  return plan.ordersAtRisk.has(plan.data.order[job]) ? `${order} is on time, but at risk` : `${order} is on time`;
}

export function showJob(panel, plan, job, close) {
  panel.hidden = job === null;
  if (job === null) return;
  const { data } = plan;
  const dated = plan.jobs.filter((other) => data.order[other] === data.order[job] && data.due[other] !== null);
  const late = dated.filter(plan.isLate);
  const telling = late.length > 0 ? late : dated;
  const subject = telling.includes(job) ? job : (late[0] ?? dated.at(-1) ?? job);

  const hasStepsBefore = data.needs[job].length > 0;
  const title = heading(2, sayState(plan, job, late.length > 0));
  const atFirst = late.length > 0 ? `${plan.reasonOf(subject)}. Working out what it would take\u2026` : "\u2026";
  const story = el("p", "story", { ariaLive: "polite" }, atFirst);
  const priority =
    dated.length > 0 &&
    priorityForm(
      dated.map((each) => data.id[each]),
      plan.orderOf(job),
    );
  panel.replaceChildren(
    row(title, el("span", "last", {}, button("Close", close, "link"))),
    story,
    para("", plan.sayChance(subject)),
    para(
      "",
      "The chosen job is ",
      make("b", "", `${data.id[job]} ${plan.nameOf(job)}`.trim()),
      hasStepsBefore && ". If it has started or is done, the steps before it count as done",
      ".",
    ),
    row(priority, pinForm(plan, job), machineForm(plan, job), el("span", "row", {}, markButtons(plan, job))),
  );
  title.focus({ preventScroll: true });
  panel.scrollIntoView({ block: "nearest" });
  tellStory(story, data.id[subject]);
}
