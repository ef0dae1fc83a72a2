// What the person at each machine has to do. One list shows at a time, and each is printed on pages of its own.
import { column, rowOf, usersColumns } from "./columns.js";
import { make } from "./dom.js";
import { number } from "./format.js";

const SHOWN_ROWS = 15;

/** Return the columns of a lane's list, without those that are empty there. */
function listColumns(plan, columns, stays) {
  const { data } = plan;
  const stayOf = new Map(stays.map((stay) => [data.stayJob[stay], stay]));
  const setupOf = (job) => data.staySetupTime[stayOf.get(job)] || null;
  const setup = column("Set-up before", "figure", setupOf, plan.span);
  const about = usersColumns(data.about);
  const batch = column("Batch", "figure", (job) => data.batch?.[job] || null, number);
  const dueOf = (job) => data.due[job] ?? plan.orderDues.get(data.order[job]) ?? null;
  const due = column(data.noun === "order" ? "Order due" : "Due", "", dueOf, plan.shortMoment);
  const late = column("Late", "is-late", (job) => (plan.lateOrders.has(data.order[job]) ? "late" : ""));
  const every = [columns.id, columns.name, batch, setup, columns.start, columns.finish, ...about, due, late];
  const jobs = [...stayOf.keys()];
  return every.filter((each) => each && jobs.some((job) => each.text(job) !== ""));
}

export function workLists(section, plan, columns, signal) {
  const { data } = plan;
  const [picker, printOne, printAll, showAll] = section.querySelectorAll("select, button");
  const place = section.querySelector(".scroll");
  const staysIn = data.lanes.map(() => []);
  data.stayLane.forEach((lane, stay) => staysIn[lane].push(stay));

  function list(lane, mostRows) {
    const stays = staysIn[lane];
    const shown = listColumns(plan, columns, stays);
    const titles = shown.map((each) => make("th", each.className === "figure" ? "figure" : "", each.title));
    const source = data.dated ? `${document.title}, from ${plan.moment(data.origin)}` : document.title;
    // The name stands in the table's head, which a printer repeats on each page.
    const name = make("td", "", make("h3", "", data.lanes[lane]), make("p", "kicker", source));
    name.colSpan = shown.length;
    const head = make("thead", "", make("tr", "", name), make("tr", "", ...titles));
    const body = make("tbody");
    for (const stay of stays.slice(0, mostRows)) body.append(rowOf(data.stayJob[stay], shown));
    return make("div", "list", make("table", "", head, body));
  }

  function showPicked(mostRows = SHOWN_ROWS) {
    const lane = Number(picker.value);
    const count = staysIn[lane].length;
    document.body.classList.remove("lists-only");
    place.replaceChildren(list(lane, mostRows));
    Object.assign(showAll, { textContent: `Show all ${number(count)} jobs`, hidden: count <= mostRows });
  }

  function print(lanes) {
    place.replaceChildren(...lanes.map((lane) => list(lane, Infinity)));
    document.body.classList.add("lists-only");
    window.print();
  }

  picker.append(...data.lanes.map((title, lane) => new Option(title, lane)));
  picker.onchange = () => showPicked();
  showAll.onclick = () => showPicked(Infinity);
  printOne.onclick = () => print([Number(picker.value)]);
  printAll.onclick = () => print([...data.lanes.keys()]);
  addEventListener("afterprint", () => showPicked(), { signal });
  showPicked();
}
