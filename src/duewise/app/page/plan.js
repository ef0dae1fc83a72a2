// The plan's screen: the report's own board and tables, with the ways to change it.
import { make } from "../../writing/report/scripts/dom.js";
import { money, percent } from "../../writing/report/scripts/format.js";
import { Plan } from "../../writing/report/scripts/plan.js";
import { showReport } from "../../writing/report/scripts/report.js";
import { changeChips } from "./changes.js";
import { notices, planButton, undoButton } from "./controls.js";
import { difference } from "./difference.js";
import { filePicker, takeFiles } from "./files.js";
import { askDownload, commandSection } from "./handing-on.js";
import { moveJob, recallChoices, showJob } from "./job.js";
import { amount, api, button, byId, el, fault, heading, para, plain, row } from "./parts.js";
import { act, tryReplan, unchanged } from "./project.js";
import { draw, go } from "./screen.js";
import { watchSearch } from "./search.js";
import { state } from "./state.js";
import { askDown, askRush, askShift, askSlack } from "./what-ifs.js";

const ORDERS_SHOWN = 10;
const STOPPED = "duewise has stopped. Start it again with: duewise app. Your plans are kept.";
const NEEDS_CALENDAR = { disabled: true, title: "This needs a calendar. Set a start under Calendar and resources." };

/** The server renders the report's sections with the report's own template, in which users' text is escaped. */
const rendered = (html) => Object.assign(document.createElement("template"), { innerHTML: html }).content;

/** Return the late orders, the remarks and the cards. The remarks are made here, so that their flags lead to fields. */
function summary({ cards, remarks }) {
  const parts = rendered(cards);
  parts.querySelector(".cards").before(...remarks.map((text) => para("remark", plain(text))));
  return parts;
}

function toolbar({ status, formats }) {
  const { plan, preview } = state.project;
  const dated = (node) => Object.assign(node, state.calendar ? {} : NEEDS_CALENDAR);
  const canImprove = status !== "optimal" && status !== "infeasible";
  const whatIfs = [
    dated(button("Machine down", askDown)),
    dated(button("Add a shift", askShift)),
    button("Rush order", askRush),
    button("Plan with slack", askSlack),
    canImprove && button("Search on", () => tryReplan(unchanged, "Searched on")),
  ];
  return row(
    preview && !plan.outdated && whatIfs,
    filePicker("Newer export", (files) => takeFiles(files, true)),
    button("Download", () => askDownload(formats), "button primary last"),
  );
}

function outdatedNotice() {
  const { plan, preview } = state.project;
  const [latest, dropped] = plan.newer_file ? ["file", "file"] : ["settings", "new settings"];
  const forward = preview ? planButton() : button("See what is needed", () => go("table"), "link");
  const back = button(`Keep this plan, and drop the ${dropped}`, () => act("revert"), "link");
  return para("caveat", `This plan is from before your latest ${latest}. `, forward, " ", back);
}

/** Return a button for each of the first few `orders`, and a link to the section that has them all. */
function orderButtons({ title, orders, className, section }, open) {
  if (orders.length === 0) return null;
  const buttons = orders
    .slice(0, ORDERS_SHOWN)
    .map(({ job, text }) => button(text, () => open(job), `button ${className}`));
  const rest = orders.length - ORDERS_SHOWN;
  const more = rest > 0 && button(`and ${amount(rest)} more`, () => byId(section).scrollIntoView(), "link");
  return row(make("span", "soft", title), buttons, more);
}

function lateOrders(plan) {
  const byOrder = new Map();
  for (const job of plan.lateJobs) {
    const order = plan.orderOf(job);
    byOrder.set(order, { job, cost: (byOrder.get(order)?.cost ?? 0) + plan.data.penalty[job] });
  }
  const dearestFirst = [...byOrder.values()].sort((one, other) => other.cost - one.cost);
  const orders = dearestFirst.map(({ job, cost }) => ({ job, text: `${plan.orderOf(job)} (${money(cost)})` }));
  return { title: "Late. Click one to see why:", orders, className: "late-order", section: "late" };
}

function ordersAtRisk(plan) {
  const chanceOf = (job) => plan.chances.get(job).onTime;
  const jobs = [...plan.chances.keys()].filter(plan.isAtRisk).sort((one, other) => chanceOf(one) - chanceOf(other));
  const orders = jobs.map((job) => ({ job, text: `${plan.orderOf(job)} (${percent(chanceOf(job))})` }));
  return {
    title: "At risk, with the chance of being on time:",
    orders,
    className: "order-at-risk",
    section: "chances",
  };
}

function bringToLife(plan, signal) {
  const panel = el("div", "panel", { hidden: true, role: "region", ariaLabel: "The chosen job" });
  byId("board").after(panel);
  recallChoices(plan);
  function close() {
    panel.hidden = true;
    board.choose(null);
    board.canvas.focus();
  }
  const { board } = showReport(plan, {
    signal,
    view: state.view?.(),
    opened: (job) => showJob(panel, plan, job, close),
    dragged: (job, where) => moveJob(plan, job, where),
  });
  state.view = () => board.currentView();
  return board;
}

function showPlan(result, signal) {
  const { report } = result;
  const plan = report && new Plan(report.data);
  const open = (job) => board.open(job);
  draw([
    heading(1, result.verdict),
    notices(),
    state.project.plan.outdated && outdatedNotice(),
    difference(result, plan),
    result.caveats.map((text) => para("caveat", make("b", "", "Mind: "), plain(text))),
    report && summary(report),
    toolbar(result),
    changeChips(tryReplan, state.project.plan.settings),
    report && [orderButtons(lateOrders(plan), open), orderButtons(ordersAtRisk(plan), open), rendered(report.sections)],
    commandSection(result),
  ]);
  const board = plan && bringToLife(plan, signal);
}

async function awaitPlan(plan, signal) {
  if (state.board?.id !== plan.id) {
    const news = await watchSearch(plan, signal);
    if (news.state !== "done") {
      draw([heading(1, "There is no plan yet"), fault(news.error ?? STOPPED), row(planButton(true), undoButton())]);
      return;
    }
    const result = await api("GET", `plans/${plan.id}/board`, null, signal);
    const followsUnproven = state.board?.id === plan.parent && state.board?.status === "feasible";
    state.board = { ...result, id: plan.id, followsUnproven };
  }
  showPlan(state.board, signal);
}

export async function planScreen(signal) {
  const { plan, preview } = state.project;
  if (!plan) {
    const next = preview ? planButton() : button("See what the table needs", () => go("table"), "button primary");
    draw([heading(1, "There is no plan yet"), row(next)]);
    return;
  }
  try {
    await awaitPlan(plan, signal);
  } catch (error) {
    if (error.name === "AbortError") return;
    draw([heading(1, "The plan cannot be shown"), fault(error.message), row(planButton(true))]);
  }
}
