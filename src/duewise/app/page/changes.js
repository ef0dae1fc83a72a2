// What-ifs. Each is a change to the settings, which is planned from the last plan.
const addedJobs = (settings) => (settings.add ?? []).map((job) => (typeof job === "string" ? JSON.parse(job) : job));
const orderOf = (job) => job.order ?? job.id;

function withoutOrder(settings, order) {
  for (const { id } of addedJobs(settings).filter((job) => orderOf(job) === order)) settings = withSetting(withSetting(settings, "pin", null, id), "importance", null, id);
  return withSetting(settings, "add", addedJobs(settings).filter((job) => orderOf(job) !== order));
}

const CHANGES = {
  pin: (id, when) => `${id} pinned at ${String(when).replace("T", " ")}`,
  away: (id, days) => `${resourceName(id)} down on ${String(days).replaceAll("..", " to ")}`,
  shifts: (id, hours) => `${resourceName(id)} works ${hours}`,
  count: (id, count) => `${resourceName(id)} has ${count} unit${+count === 1 ? "" : "s"}`,
  importance: (id, factor) => `${id} counts \u00d7${factor}`,
};

// Lists the changes that hold. Removing one calls apply(change, label).
function changeChips(apply, settings = state.project.settings) {
  const removable = (text, change) => chip(text, () => apply(change, `Removed: ${text}`));
  const chips = entriesOf(settings).filter(([name]) => own(CHANGES, name)).map(([name, value, key]) => removable(CHANGES[name](key, value), (old) => withSetting(old, name, null, key)));
  for (const order of new Set(addedJobs(settings).map(orderOf))) chips.push(removable(`Rush order ${order}`, (old) => withoutOrder(old, order)));
  return chips.length > 0 && row(make("span", "soft", "Your changes:"), chips);
}

const resourcePicker = () => select(state.resources.map(({ id }) => [id, resourceName(id)]), state.resources[0].id);
const firstDay = () => state.calendar.start.slice(0, 10);

function askDown() {
  const resource = resourcePicker(), day = () => el("input", "", { type: "date", value: firstDay(), min: firstDay(), required: true }), [from, until] = [day(), day()];
  from.onchange = () => { until.min = from.value; if (until.value < from.value) until.value = from.value; };
  const days = () => (from.value === until.value ? from.value : `${from.value}..${until.value}`);
  const change = (settings) => withSetting(settings, "away", [own(settings.away, resource.value) ?? [], days()].flat().join("; "), resource.value);
  ask("A machine is down, or someone is away", "Plan again", () => replan(change, CHANGES.away(resource.value, days())),
    el("div", "fields", {}, field("Which", resource), make("span"), field("First day", from), field("Last day", until)),
    para("soft", "All its units stop on those days. To lose just one of several, change its units under Calendar and resources."));
}

function askShift() {
  const resource = resourcePicker(), offer = select([], ""), hours = el("input", "", { required: true }), now = para("soft");
  offer.onchange = () => { hours.value = offer.value; };
  resource.onchange = () => {
    const chosen = state.resources[resource.selectedIndex], current = chosen.hours ?? state.calendar.hours;
    now.textContent = `It now works ${current}.`;
    offer.replaceChildren(...[...chosen.offers, ["Other hours, typed below", current]].map(([words, text]) => new Option(words.replace(/ on ("|the resource).*/, ""), text)));
    offer.onchange();
  };
  resource.onchange();
  ask("Add a shift", "Plan again", () => replan((settings) => withSetting(settings, "shifts", hours.value, resource.value), CHANGES.shifts(resource.value, hours.value)),
    el("div", "fields", {}, field("For", resource), field("Add", offer)), field("Its hours will be", hours), now);
}

function askRush() {
  const { unit } = state.project.preview, dated = Boolean(state.calendar), named = Boolean(state.resources[0].id);
  const taken = new Set(addedJobs(state.project.settings).map(orderOf)), steps = [], list = make("div");
  let number = 1;
  while (taken.has(`Rush ${number}`)) number++;
  const name = el("input", "", { value: `Rush ${number}`, required: true });
  const due = el("input", "", dated ? { type: "date", value: firstDay(), required: true } : { type: "number", step: "any", required: true });
  const cost = el("input", "", { type: "number", min: 0, step: "any", required: true, value: suggestedCost() });
  function addStep() {
    const step = { resource: resourcePicker(), duration: el("input", "", { required: steps.length === 0, placeholder: unit ? "Such as 2h or 90m" : "" }) };
    steps.push(step);
    list.append(el("div", "fields", {}, named && field(`Step ${steps.length} is done by`, step.resource), field(`Step ${steps.length} takes`, step.duration)));
    return step;
  }
  function jobs() {
    const order = name.value.trim(), given = steps.filter((step) => step.duration.value.trim()), id = (place) => (given.length > 1 ? `${order}/${place + 1}` : order);
    return given.map(({ resource, duration }, place) => ({
      id: id(place), order, duration: duration.value.trim(), ...(named && { resource: resource.value }), ...(place > 0 && { after: id(place - 1) }),
      ...(place === given.length - 1 && { due: due.value, penalty: +cost.value }),
    }));
  }
  addStep();
  ask("Add a rush order", "Plan again", () => replan((settings) => withAnswer(settings, { add: jobs() }), `Rush order ${name.value}`),
    el("div", "fields", {}, field("Name", name), make("span"), field("Due", due), field("Cost if late", cost, "The higher, the more others give way")), list,
    button("Add a step", () => { const step = addStep(); (named ? step.resource : step.duration).focus(); }, "link"));
}

// A round figure above what any job of the plan costs, so that a rush order starts out as one.
function suggestedCost() {
  const { due, penalty } = state.board?.report?.data ?? { due: [], penalty: [] };
  return 10 ** Math.ceil(Math.log10(2 * penalty.reduce((most, each, job) => (due[job] === null ? most : Math.max(most, each)), 1)));
}
