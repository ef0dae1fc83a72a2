// The changes that a planner has made to the settings: their words, and how each is taken back.
import { make } from "../../writing/report/scripts/dom.js";
import { chip, entriesOf, row, withSetting } from "./parts.js";
import { own, state } from "./state.js";
import { resourceName } from "./words.js";

/** The words for one job's or one resource's entry in a setting. */
export const CHANGES = {
  pin: (id, when) => `${id} pinned at ${String(when).replace("T", " ")}`,
  assign: (id, resource) => `${id} on ${resource}`,
  mark: (id, what) => `${id} ${what === "done" ? "is done" : "has started"}`,
  importance: (id, factor) => `${id} counts \u00d7${factor}`,
  away: (id, when) => `${resourceName(id)} down on ${String(when).replaceAll("..", " to ")}`,
  shifts: (id, hours) => `${resourceName(id)} works ${hours}`,
  count: (id, count) => `${resourceName(id)} has ${count} ${Number(count) === 1 ? "unit" : "units"}`,
};
const BY_JOB = ["pin", "assign", "mark", "importance"];

export const saySlack = (spread) => `With slack, for durations that vary by ${spread}`;

const addedJobs = (settings) => (settings.add ?? []).map((job) => (typeof job === "string" ? JSON.parse(job) : job));
const orderOf = (job) => job.order ?? job.id;
export const rushOrders = (settings) => new Set(addedJobs(settings).map(orderOf));

function withoutOrder(settings, order) {
  const jobs = addedJobs(settings);
  let changed = withSetting(
    settings,
    "add",
    jobs.filter((job) => orderOf(job) !== order),
  );
  for (const { id } of jobs.filter((job) => orderOf(job) === order)) {
    for (const name of BY_JOB) changed = withSetting(changed, name, null, id);
  }
  return changed;
}

/** List the changes that hold. Removing one calls apply(change, label). */
export function changeChips(apply, settings = state.project.settings) {
  const chips = [];
  const add = (text, change) => chips.push(chip(text, () => apply(change, `Removed: ${text}`)));
  for (const [name, value, key] of entriesOf(settings)) {
    if (own(CHANGES, name)) add(CHANGES[name](key, value), (old) => withSetting(old, name, null, key));
  }
  for (const order of rushOrders(settings)) add(`Rush order ${order}`, (old) => withoutOrder(old, order));
  if (settings.spread) add(saySlack(settings.spread), (old) => withSetting(old, "spread", null));
  if (settings.just_in_time !== undefined) add("Just in time", (old) => withSetting(old, "just_in_time", null));
  return chips.length > 0 && row(make("span", "soft", "Your changes:"), chips);
}
