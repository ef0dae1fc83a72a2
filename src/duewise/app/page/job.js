// One job of the plan: why its order is late, and what a planner can say of it.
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

/** Set some of a job's entries in the settings, and plan again. A null takes one away. */
function setForJob(id, entries, label) {
  const change = (settings) =>
    Object.entries(entries).reduce((changed, [name, value]) => withSetting(changed, name, value, id), settings);
  return tryReplan(change, label);
}

/** Give a job a fixed start, another resource, or both. */
export function moveJob({ data }, job, { start, resource }) {
  const id = data.id[job];
  const entries = {};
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

/** A job that has started stays where the plan had it, and needs no fixed start any more. */
function markButtons(plan, job) {
  const id = plan.data.id[job];
  const [lane] = plan.lanesOf[job];
  const resource = plan.data.resources[plan.data.laneResource[lane]];
  const stays = plan.alternativesOf(job).length > 0 && resource ? { assign: resource.id } : {};
  const mark = (what, more) => setForJob(id, { mark: what, pin: null, ...more }, CHANGES.mark(id, what));
  const hasStarted = own(state.project.settings.mark, id) === "started";
  return [
    !hasStarted && button("It has started", () => mark("started", stays)),
    button("It is done", () => mark("done", { assign: null, importance: null })),
  ];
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
    row(priority, pinForm(plan, job), machineForm(plan, job), el("span", "row", {}, markButtons(plan, job))),
  );
  title.focus({ preventScroll: true });
  panel.scrollIntoView({ block: "nearest" });
  tellStory(story, data.id[subject]);
}
