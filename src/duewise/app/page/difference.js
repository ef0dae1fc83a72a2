// What a change has done to the plan.
import { make } from "../../writing/report/scripts/dom.js";
import { money } from "../../writing/report/scripts/format.js";
import { undoButton } from "./controls.js";
import { amount, counted, el, para } from "./parts.js";
import { state } from "./state.js";

const ORDERS_NAMED = 6;

function sayCost(before, now) {
  if (now === before) return "No change in cost.";
  const [className, word] = now > before ? ["worse", "dearer"] : ["better", "cheaper"];
  return [
    make("b", className, `${money(Math.abs(now - before))} ${word}`),
    `: from ${money(before)} to ${money(now)}.`,
  ];
}

function sayOrders(title, className, names) {
  const orders = [...new Set(names)];
  if (orders.length === 0) return null;
  const more = orders.length > ORDERS_NAMED ? ` and ${orders.length - ORDERS_NAMED} more` : "";
  return [make("b", className, ` ${title}: `), `${orders.slice(0, ORDERS_NAMED).join(", ")}${more}.`];
}

function sayCounts({ moved, added, removed }) {
  const parts = [`${counted(moved.length, "job")} moved`];
  if (added.length > 0) parts.push(`${amount(added.length)} new`);
  if (removed.length > 0) parts.push(`${amount(removed.length)} gone`);
  return ` ${parts.join(", ")}.`;
}

function sayChanges({ changes, penalty, status, followsUnproven }, plan) {
  const jobOf = new Map(plan.data.id.map((id, job) => [id, job]));
  const orderOf = (id) => (jobOf.has(id) ? plan.orderOf(jobOf.get(id)) : id);
  const nowLate = [...changes.turned_late, ...changes.added.filter((id) => plan.isLate(jobOf.get(id)))];
  const isWhollyOnTime = (id) => !plan.lateOrders.has(plan.data.order[jobOf.get(id)]);
  return para(
    "",
    plan.chances.size > 0 && "With the durations as given: ",
    sayCost(changes.old_penalty, penalty),
    sayOrders("Now late", "worse", nowLate.map(orderOf)),
    sayOrders("Now on time", "better", changes.saved.filter(isWhollyOnTime).map(orderOf)),
    sayCounts(changes),
    (followsUnproven || status === "feasible") &&
      penalty < changes.old_penalty &&
      " The search has gone on too, which may account for some of that.",
  );
}

export function difference(result, plan) {
  const { label, parent } = state.project.plan;
  if (!parent) return null;
  const title = para("", make("b", "", label || "Planned again"));
  const story = el("div", "", {}, title, result.changes && plan && sayChanges(result, plan));
  return el("div", "difference", { role: "status" }, story, undoButton());
}
