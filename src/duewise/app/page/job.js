// One job of the plan: why its order is late, its pin and its priority.
const FACTORS = [["0", "Lateness does not matter"], ["0.5", "Lower: counts half"], ["1", "As the table says"], ["2", "Higher: counts twice"], ["5", "High: counts 5 times"], ["20", "Top: counts 20 times"]];
const asTyped = (data, time) => (data.dated ? new Date(time * 1000).toISOString().slice(0, 16) : String(time));
const pinAt = (id, when) => attempt(() => replan((settings) => withSetting(settings, "pin", when, id), CHANGES.pin(id, when)));
const stories = new Map();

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

function priorityForm(data, dated, order) {
  const current = String(own(state.project.settings.importance, data.id[dated[0]]) ?? 1);
  const control = select(FACTORS.some(([factor]) => factor === current) ? FACTORS : [...FACTORS, [current, `Counts ${current} times`]], current);
  const change = (settings) => dated.reduce((so, job) => withSetting(so, "importance", control.value === "1" ? null : control.value, data.id[job]), settings);
  const label = () => `Priority of ${order}. ${control.selectedOptions[0].text}`;
  return form(() => attempt(() => replan(change, label())), field("Priority of the order", control), submit("Change", "button"));
}

function pinForm(data, job) {
  const id = data.id[job], kind = data.dated ? { type: "datetime-local" } : { type: "number", step: "any", min: 0 };
  const control = el("input", "", { ...kind, required: true, value: asTyped(data, data.start[job]) });
  const unpin = () => attempt(() => replan((settings) => withSetting(settings, "pin", null, id), `${id} is no longer pinned`));
  return form(() => pinAt(id, control.value), field(`Start ${id} at`, control), submit("Pin", "button"), own(state.project.settings.pin, id) !== undefined && button("Unpin", unpin));
}

function showJob(panel, data, job, close) {
  panel.hidden = job === null;
  if (job === null) return;
  const order = data.orders[data.order[job]], dated = data.id.flatMap((_, each) => (data.order[each] === data.order[job] && data.due[each] !== null ? [each] : []));
  const late = dated.filter((each) => data.reason[each]), about = late.includes(job) ? job : late[0] ?? (dated.includes(job) ? job : dated.at(-1) ?? job);
  const story = el("p", "story", { ariaLive: "polite" }, late.length ? `${data.wordings[data.reason[about]]}. Working out what it would take\u2026` : "\u2026");
  const title = heading(2, late.length ? `Why ${order} is late` : `${order} is on time`);
  panel.replaceChildren(row(title, el("span", "last", {}, button("Close", close, "link"))), story, row(dated.length > 0 && priorityForm(data, dated, order), pinForm(data, job)));
  title.focus({ preventScroll: true });
  panel.scrollIntoView({ block: "nearest" });
  tellStory(story, data.id[about]);
}
