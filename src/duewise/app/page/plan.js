// The plan: its search while that runs, then the report's own board and tables, with the ways to change it.
const NEWER_EXPORT = "A newer export, planned from now", LATE_SHOWN = 10;

async function* events(id, signal) {
  const reader = (await request("GET", `plans/${id}/events`, null, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await reader.read()).done;) {
    const messages = (rest + part.value).split("\n\n");
    rest = messages.pop();
    for (const message of messages) yield JSON.parse(message.slice("data: ".length));
  }
}

function progressBox({ id, label, settings }, signal) {
  const figure = (title) => el("div", "card", {}, make("span", "", title), make("b", "", "\u2026")), cards = ["Best plan so far costs", "No plan costs less than", "At most this far from the best"].map(figure);
  const bar = el("progress", "", { max: settings.time_limit ?? 10, ariaLabel: "Time searched" }), note = make("span", "soft");
  const stop = button("Stop, and take this plan", () => attempt(() => request("POST", `plans/${id}/stop`)), "button primary");
  const node = el("div", "progress", {}, heading(1, "Planning\u2026"), label && para("", label), el("div", "cards", {}, cards), bar, row(stop, note));
  let began = null;
  const timer = setInterval(() => (signal.aborted ? clearInterval(timer) : began !== null && (bar.value = (performance.now() - began) / 1000)), 100);
  return [node, (news) => {
    note.textContent = news.state === "queued" ? "Waiting for other plans to finish." : news.note ? "The first large plan on this computer takes some 20 seconds longer, to prepare the solver." : "";
    if (news.penalty === undefined || news.penalty === null) return;
    began = performance.now() - 1000 * news.seconds;
    [amount(news.penalty), amount(Math.floor(news.lower_bound * 100) / 100), `${(Math.ceil(1000 * news.gap) / 10).toFixed(1)}%`].forEach((text, place) => { cards[place].lastChild.textContent = text; });
  }];
}

const undoButton = () => state.project.plan.parent && button("Undo", () => act("undo"));

function difference({ changes, penalty, report }) {
  const { label, parent } = state.project.plan;
  if (!parent) return null;
  const place = new Map(report?.data.id.map((id, job) => [id, job])), orderOfId = (id) => (place.has(id) ? report.data.orders[report.data.order[place.get(id)]] : id);
  const names = (title, ids, className) => {
    const orders = [...new Set(ids.map(orderOfId))];
    return ids.length > 0 && [make("b", className, ` ${title}: `), `${orders.slice(0, 6).join(", ")}${orders.length > 6 ? ` and ${orders.length - 6} more` : ""}.`];
  };
  const rise = changes && penalty - changes.old_penalty, newlyLate = changes?.added.filter((id) => report.data.reason[place.get(id)]);
  return el("div", "difference", { role: "status" },
    el("div", "", {}, para("", make("b", "", label || "Planned again")), changes && para("",
      rise ? [make("b", rise > 0 ? "worse" : "better", `${amount(Math.abs(rise))} ${rise > 0 ? "dearer" : "cheaper"}`), `: from ${amount(changes.old_penalty)} to ${amount(penalty)}.`] : "The cost is the same.",
      names("Now late", [...changes.turned_late, ...newlyLate], "worse"), names("Now on time", changes.saved, "better"),
      ` ${counted(changes.moved.length, "job")} moved${changes.added.length ? `, ${amount(changes.added.length)} new` : ""}${changes.removed.length ? `, ${amount(changes.removed.length)} gone` : ""}.`)),
    undoButton());
}

function askDownload({ formats }) {
  const { id, files } = state.project.plan;
  const stem = files.length > 1 ? "plant" : files[0].replace(/\.[^.]*$/, "");
  const get = (suffix) => () => { document.querySelector("dialog").close(); attempt(() => download(`plans/${id}/plan${suffix}`, `${stem}-plan${suffix}`)); };
  ask("Download the plan", null, () => {}, Object.entries(FORMATS).filter(([suffix]) => formats.includes(suffix)).map(([suffix, text]) => row(button(`${text} (${suffix})`, get(suffix)))));
}

function toolbar(board) {
  const { plan, preview } = state.project, ready = preview && !plan.outdated, needsDates = !state.calendar && { disabled: true, title: "This needs a calendar. Set a start under Calendar and resources." };
  return row(
    ready && [Object.assign(button("Machine down", askDown), needsDates), Object.assign(button("Add a shift", askShift), needsDates), button("Rush order", askRush)],
    ready && board.status !== "optimal" && board.status !== "infeasible" && button("Search on", () => attempt(() => replan((settings) => settings, "Searched on"))),
    filePicker("Newer export", (files) => takeFiles(files, true)),
    button("Download", () => askDownload(board), "button primary last"));
}

function commandSection({ status, interrupted }) {
  const { id, command, needs_settings: needsSettings, parent } = state.project.plan, get = (name) => button(name, () => attempt(() => download(`plans/${id}/${name}`, name)), "link");
  const copy = button("Copy", () => navigator.clipboard.writeText(command).then(() => { copy.textContent = "Copied"; }, complain), "link");
  return el("section", "", { id: "command" }, heading(2, "The same plan on the command line"), make("pre", "", command),
    para("soft", copy, `. Run it in the folder of your ${state.project.plan.files.length > 1 ? "files" : "file"}`, needsSettings && [", with ", get("settings.toml"), " beside it"], ".",
      (parent || interrupted || status === "feasible") && [` A search from scratch may end at another plan${status === "optimal" ? " of the same cost" : ""}. For this very one, download `, get("plan.json"), " and add --warm-start plan.json --time-limit 0."]));
}

// The server renders the report's sections with the report's own template, in which users' text is escaped.
const rendered = (html) => Object.assign(document.createElement("template"), { innerHTML: html }).content;

function lateOrders(data, open) {
  const costs = new Map();
  data.reason.forEach((reason, job) => {
    if (reason) costs.set(data.order[job], [job, (costs.get(data.order[job])?.[1] ?? 0) + data.penalty[job]]);
  });
  const dearest = [...costs.values()].sort((a, b) => b[1] - a[1]);
  return dearest.length > 0 && row(make("span", "soft", "Late. Click one to see why:"),
    dearest.slice(0, LATE_SHOWN).map(([job, cost]) => button(`${data.orders[data.order[job]]} (${amount(cost)})`, () => open(job), "button late-order")),
    dearest.length > LATE_SHOWN && button(`and ${dearest.length - LATE_SHOWN} more`, () => byId("late").scrollIntoView(), "link"));
}

function showPlan(board, signal) {
  const { plan } = state.project, { report } = board, panel = el("div", "panel", { hidden: true, role: "region", ariaLabel: "The chosen job" });
  let shown = null;
  const open = (job) => showJob(panel, report.data, job, () => { panel.hidden = true; shown.choose(null); document.querySelector("canvas").focus(); });
  draw([
    heading(1, board.verdict),
    notices(),
    plan.outdated && para("caveat", `This plan is from before your latest ${plan.newer_file ? "file" : "settings"}. `, state.project.preview ? planButton() : button("See what is needed", () => go("table"), "link"), " ", button(`Keep this plan, and drop the ${plan.newer_file ? "file" : "new settings"}`, () => act("revert"), "link")),
    difference(board),
    board.caveats.map((text) => para("caveat", make("b", "", "Mind: "), plain(text))),
    report && rendered(report.cards),
    toolbar(board),
    changeChips((change, label) => attempt(() => replan(change, label)), plan.settings),
    report && [lateOrders(report.data, (job) => { shown.choose(job); open(job); }), rendered(report.sections)],
    commandSection(board),
  ]);
  if (!report) return;
  byId("board").after(panel);
  shown = showReport(report.data, { signal, view: state.view?.(), opened: open, dragged: (job, time) => pinAt(report.data.id[job], asTyped(report.data, time)) });
  state.view = shown.view;
}

async function planScreen(signal) {
  const { plan } = state.project;
  if (state.board?.id !== plan.id) {
    const [box, update] = progressBox(plan, signal);
    let news = {};
    draw([box]);
    for await (news of events(plan.id, signal)) update(news);
    if (news.state !== "done") {
      const why = news.error ?? "duewise has stopped. Start it again with: duewise app. Your plans are kept.";
      return draw([heading(1, "There is no plan yet"), fault(why), row(planButton(true), undoButton())]);
    }
    state.board = { ...await api("GET", `plans/${plan.id}/board`, null, signal), id: plan.id };
  }
  showPlan(state.board, signal);
}
