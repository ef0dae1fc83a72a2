// The columns that tables of jobs choose from. Each has a title, a class, a value to sort by, and a text.
import { make } from "./dom.js";
import { money, number, percent } from "./format.js";
import { textIn } from "./plan.js";

export function column(title, className, value, format = String) {
  return { title, className, value, text: (job) => format(value(job)) };
}

/** Return a column for each pair of a title and the user's cells. */
export function usersColumns(pairs) {
  return pairs.map(([title, cells]) => column(title, "text", (job) => textIn(cells, job)));
}

/** Return the columns by name. One that would say nothing of this plan is null. */
export function columnsOf(plan) {
  const { data } = plan;
  const moments = (title, value) => column(title, data.dated ? "" : "figure", value, plan.shortMoment);
  const mark = (job) => {
    if (plan.isLate(job)) return "late";
    return plan.isAtRisk(job) ? "at risk" : "";
  };
  // Orders that are late as planned come last: the planner knows of those.
  const outlook = (job) => plan.chances.get(job).onTime + (plan.isLate(job) ? 2 : 0);
  return {
    position: column("#", "figure", (job) => job + 1, number),
    order: data.noun === "order" ? column("Order", "text", plan.orderOf) : null,
    id: column("Job", "text", (job) => data.id[job]),
    name: data.name ? column("Name", "name", plan.nameOf) : null,
    crew: data.load ? null : column("Resource", "text", plan.crewOf),
    start: moments("Start", (job) => data.start[job]),
    finish: moments("Finish", (job) => data.finish[job]),
    due: moments("Due", (job) => data.due[job]),
    slack: column("Slack", "figure", (job) => data.slack[job], plan.span),
    lateBy: { ...column("Late by", "figure", (job) => -data.slack[job]), text: (job) => plan.sayLateness(job) },
    penalty: column("Penalty", "figure", (job) => (data.due[job] === null ? null : data.penalty[job]), money),
    status: column("Late", "is-late", mark),
    outlook: { ...column("Outlook", "is-late", outlook), text: mark },
    reason: column("Why", "name", plan.reasonOf),
    chance: column("On time", "figure", (job) => plan.chances.get(job).onTime, percent),
    likely: moments("Likely by", (job) => plan.chances.get(job).likely),
    safe: moments("Safe by (90%)", (job) => plan.chances.get(job).safe),
  };
}

export function rowOf(job, columns) {
  return make("tr", "", ...columns.map((each) => make("td", each.className, each.text(job))));
}
