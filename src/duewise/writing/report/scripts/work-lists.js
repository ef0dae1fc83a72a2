// What the person at each machine has to do. One list shows at a time, and each is printed on pages of its own.
import { column, rowOf } from "./columns.js";
import { make } from "./dom.js";
import { number } from "./format.js";
import { textIn } from "./plan.js";

const SHOWN_ROWS = 15;

/** Return the columns of a lane's list, without those that are empty there. */
function listColumns(plan, columns, stays) {
  const { data } = plan;
  const stayOf = new Map(stays.map((stay) => [data.stayJob[stay], stay]));
  const setupOf = (job) => data.staySetupTime[stayOf.get(job)] || null;
  const setup = column("Set-up before", "figure", setupOf, plan.span);
  const about = data.about.map(([title, cells]) => column(title, "text", (job) => textIn(cells, job)));
  const batch = column("Batch", "figure", (job) => data.batch?.[job] || null, number);
  const dueOf = (job) => data.due[job] ?? plan.orderDues.get(data.order[job]) ?? null;
  const due = column(data.noun === "order" ? "Order due" : "Due", "", dueOf, plan.moment);
  const late = column("Late", "is-late", (job) => (plan.lateOrders.has(data.order[job]) ? "late" : ""));
  const every = [columns.id, columns.name, batch, setup, columns.start, columns.finish, ...about, due, late];
  const jobs = [...stayOf.keys()];
  return every.filter((each) => each && jobs.some((job) => each.text(job) !== ""));
}

export function workLists(section, plan, columns, signal) {
  const { data } = plan;
  const [picker, printOne, printAll] = section.querySelectorAll("select, button");
  const place = section.querySelector(".scroll");
  const staysIn = data.lanes.map(() => []);
  data.stayLane.forEach((lane, stay) => staysIn[lane].push(stay));

  function list(lane, mostRows) {
    const stays = staysIn[lane];
    const shown = listColumns(plan, columns, stays);
    const head = make(
      "tr",
      "",
      ...shown.map((each) => make("th", each.className === "figure" ? "figure" : "", each.title)),
    );
    const body = make("tbody");
    for (const stay of stays.slice(0, mostRows)) body.append(rowOf(data.stayJob[stay], shown));
    const table = make("table", "", make("thead", "", head), body);
    const rest = stays.length > mostRows ? `Print it to see all ${number(stays.length)} jobs.` : "";
    const source = make(
      "p",
      "kicker",
      data.dated ? `${document.title}, from ${plan.moment(data.origin)}` : document.title,
    );
    return make("div", "list", make("h3", "", data.lanes[lane]), source, table, rest);
  }

  function showPicked() {
    document.body.classList.remove("lists-only");
    place.replaceChildren(list(Number(picker.value), SHOWN_ROWS));
  }

  function print(lanes) {
    place.replaceChildren(...lanes.map((lane) => list(lane, Infinity)));
    document.body.classList.add("lists-only");
    window.print();
  }

  picker.append(...data.lanes.map((title, lane) => new Option(title, lane)));
  picker.onchange = showPicked;
  printOne.onclick = () => print([Number(picker.value)]);
  printAll.onclick = () => print([...data.lanes.keys()]);
  addEventListener("afterprint", showPicked, { signal });
  showPicked();
}
