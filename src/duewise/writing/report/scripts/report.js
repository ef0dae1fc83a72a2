// Fills in the sections of a report.
import { Board } from "./board/board.js";
import { columnsOf, usersColumns } from "./columns.js";
import { drawLoad } from "./load-chart.js";
import { sortableTable } from "./tables.js";
import { workLists } from "./work-lists.js";

const section = (id) => document.getElementById(id);

function colourHeatMap() {
  for (const cell of document.querySelectorAll("#heat td[data-busy]")) {
    cell.style.setProperty("--busy", cell.dataset.busy);
    cell.style.setProperty("--price", `${cell.dataset.price}%`);
  }
}

/** Return the columns that tell jobs with a date apart. An order's last step says nothing, unless it has several. */
function namesOf(plan, { order, id, name }, jobs) {
  if (!order) return [id, name];
  const hasOneEach = new Set(jobs.map(plan.orderOf)).size === jobs.length;
  return hasOneEach ? [order] : [order, id, name];
}

/** Fill in those tables that the page has, and return the functions that draw them again. */
function showTables(plan, columns, reveal) {
  const { position, id, name, crew, start, finish, due, slack, lateBy, penalty, status, reason } = columns;
  const { chance, likely, safe, outlook } = columns;
  const aboutOrder = usersColumns(plan.data.aboutOrder);
  const withChances = [...plan.chances.keys()];
  const tables = {
    late: {
      jobs: plan.lateJobs,
      columns: [...namesOf(plan, columns, plan.lateJobs), due, lateBy, penalty, ...aboutOrder, reason],
      sortBy: penalty,
      descending: true,
    },
    chances: {
      jobs: withChances,
      columns: [...namesOf(plan, columns, withChances), due, chance, outlook, likely, safe, ...aboutOrder],
      sortBy: outlook,
    },
    jobs: {
      jobs: plan.jobs,
      columns: [position, id, name, crew, start, finish, due, slack, penalty, status],
      sortBy: position,
    },
  };
  return Object.entries(tables)
    .filter(([place]) => section(place))
    .map(([place, table]) => sortableTable(section(place), plan, { ...table, reveal }));
}

/**
 * Show a plan. With `hooks` it can be worked on:
 * - opened(job) is called when a job is clicked, and with null when none is;
 * - dragged(job, { start, resource }) when one is dropped, with what has changed;
 * - view is that of an earlier board, to go on from;
 * - signal says when the sections are gone.
 */
export function showReport(plan, hooks = {}) {
  const { signal } = hooks;
  const columns = columnsOf(plan);
  const board = new Board(section("board"), plan, hooks);
  const parts = [(isPrinting) => board.draw(isPrinting), ...showTables(plan, columns, (job) => board.reveal(job))];
  if (plan.data.load) {
    const chart = section("load").querySelector(".chart");
    parts.push((isPrinting) => drawLoad(chart, plan.data, isPrinting));
    drawLoad(chart, plan.data, false);
  } else {
    colourHeatMap();
    workLists(section("lists"), plan, columns, signal);
  }

  let drawnWidth = innerWidth;
  function redraw(isPrinting = false) {
    drawnWidth = innerWidth;
    for (const draw of parts) draw(isPrinting);
  }
  addEventListener("resize", () => innerWidth !== drawnWidth && redraw(), { signal });
  addEventListener("beforeprint", () => redraw(true), { signal });
  addEventListener("afterprint", () => redraw(), { signal });
  return { board, redraw };
}
