// Dialogs that each change the settings, and plan again from the last plan.
import { make } from "../../writing/report/scripts/dom.js";
import { CHANGES, rushOrders, saySlack } from "./changes.js";
import { ask, button, el, field, para, select, withAnswer, withSetting } from "./parts.js";
import { replan } from "./project.js";
import { own, state } from "./state.js";
import { resourceName } from "./words.js";

const USUAL_SPREAD = 20;

const resourcePicker = () =>
  select(
    state.resources.map(({ id }) => [id, resourceName(id)]),
    state.resources[0].id,
  );
const firstDay = () => state.calendar.start.slice(0, 10);
const fields = (...children) => el("div", "fields", {}, children);

/** Write some days, or a stretch between two clock times, as the setting `away` takes it. */
function sayDowntime(from, fromTime, until, untilTime) {
  if (!fromTime && !untilTime) return from === until ? from : `${from}..${until}`;
  const endDay = from === until ? "" : `${until} `;
  return `${from} ${fromTime || "00:00"}..${endDay}${untilTime || "24:00"}`;
}

export function askDown() {
  const resource = resourcePicker();
  const day = () => el("input", "", { type: "date", value: firstDay(), min: firstDay(), required: true });
  const time = () => el("input", "", { type: "time" });
  const [from, fromTime, until, untilTime] = [day(), time(), day(), time()];
  from.onchange = () => {
    until.min = from.value;
    if (until.value < from.value) until.value = from.value;
  };
  function apply() {
    const when = sayDowntime(from.value, fromTime.value, until.value, untilTime.value);
    function change(settings) {
      const earlier = own(settings.away, resource.value) ?? [];
      return withSetting(settings, "away", [earlier, when].flat().join("; "), resource.value);
    }
    return replan(change, CHANGES.away(resource.value, when));
  }
  ask(
    "A machine is down, or someone is away",
    "Plan again",
    apply,
    fields(field("Which", resource)),
    fields(field("First day", from), field("From", fromTime, "Leave it empty for the whole day")),
    fields(field("Last day", until), field("Until", untilTime)),
    para("soft", "All its units stop. To lose just one of several, change its units under Calendar and resources."),
  );
}

export function askShift() {
  const resource = resourcePicker();
  const offer = select([], "");
  const hours = el("input", "", { required: true });
  const now = para("soft");
  const withoutName = (words) => words.replace(/ on ("|the resource).*/, "");
  offer.onchange = () => (hours.value = offer.value);
  resource.onchange = () => {
    const chosen = state.resources[resource.selectedIndex];
    const current = chosen.hours ?? state.calendar.hours;
    const offers = [...chosen.offers, ["Other hours, typed below", current]];
    now.textContent = `It now works ${current}.`;
    offer.replaceChildren(...offers.map(([words, text]) => new Option(withoutName(words), text)));
    offer.onchange();
  };
  resource.onchange();
  const change = (settings) => withSetting(settings, "shifts", hours.value, resource.value);
  const apply = () => replan(change, CHANGES.shifts(resource.value, hours.value));
  ask(
    "Add a shift",
    "Plan again",
    apply,
    fields(field("For", resource), field("Add", offer)),
    field("Its hours will be", hours),
    now,
  );
}

export function askSlack() {
  const given = String(state.project.settings.spread ?? "");
  const value = given.endsWith("%") ? parseFloat(given) : USUAL_SPREAD;
  const control = el("input", "", { type: "number", min: 1, max: 100, step: "any", required: true, value });
  function apply() {
    const spread = `${control.value}%`;
    return replan((settings) => withSetting(settings, "spread", spread), saySlack(spread));
  }
  const hint = "At 20, two of three 10-hour jobs take 8 to 12 hours";
  ask(
    "Plan with slack",
    "Plan again",
    apply,
    para(
      "",
      "This finds the plan that costs least on average when work runs long or short, and gives each order its chance.",
    ),
    fields(field("Durations vary by (%)", control, hint)),
  );
}

/** Return a round figure above what any job of the plan costs, so that a rush order starts out as one. */
function suggestedCost() {
  const { due, penalty } = state.board?.report?.data ?? { due: [], penalty: [] };
  const dearest = penalty.reduce((most, cost, job) => (due[job] === null ? most : Math.max(most, cost)), 1);
  return 10 ** Math.ceil(Math.log10(2 * dearest));
}

function suggestedName() {
  const taken = rushOrders(state.project.settings);
  let number = 1;
  while (taken.has(`Rush ${number}`)) number++;
  return `Rush ${number}`;
}

/** Return an order's jobs, one after another. The last has the date and the cost. */
function rushJobs(order, steps, due, penalty) {
  const idOf = (place) => (steps.length > 1 ? `${order}/${place + 1}` : order);
  return steps.map(({ resource, duration }, place) => {
    const job = { id: idOf(place), order, duration: duration.value.trim() };
    if (resource.value) job.resource = resource.value;
    if (place > 0) job.after = idOf(place - 1);
    return place === steps.length - 1 ? { ...job, due, penalty } : job;
  });
}

export function askRush() {
  const hasNames = Boolean(state.resources[0].id);
  const dueKind = state.calendar ? { type: "date", value: firstDay() } : { type: "number", step: "any" };
  const name = el("input", "", { value: suggestedName(), required: true });
  const due = el("input", "", { ...dueKind, required: true });
  const cost = el("input", "", { type: "number", min: 0, step: "any", required: true, value: suggestedCost() });
  const steps = [];
  const list = make("div");

  /** Return the new step's first control. */
  function addStep() {
    const placeholder = state.project.preview.unit ? "Such as 2h or 90m" : "";
    const resource = resourcePicker();
    const duration = el("input", "", { required: steps.length === 0, placeholder });
    steps.push({ resource, duration });
    list.append(
      fields(
        hasNames && field(`Step ${steps.length} is done by`, resource),
        field(`Step ${steps.length} takes`, duration),
      ),
    );
    return hasNames ? resource : duration;
  }

  function apply() {
    const given = steps.filter((step) => step.duration.value.trim());
    const add = rushJobs(name.value.trim(), given, due.value, Number(cost.value));
    return replan((settings) => withAnswer(settings, { add }), `Rush order ${name.value}`);
  }

  addStep();
  ask(
    "Add a rush order",
    "Plan again",
    apply,
    fields(field("Name", name)),
    fields(field("Due", due), field("Cost if late", cost, "The higher, the more others give way")),
    list,
    button("Add a step", () => addStep().focus(), "link"),
  );
}
