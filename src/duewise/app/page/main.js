// Which screen shows, and the actions that lead from one to another. The address holds the project and the screen.
const state = { home: null, project: null, screen: "", calendar: null, resources: [], board: null, view: null, moreWays: false, openTables: new Map(), drawing: false, leaving: new AbortController() };
const STEPS = { table: "1. Table", calendar: "2. Calendar and resources", plan: "3. Plan" };

const notices = () => state.project.notices.map((text) => para("caveat", text));

function planButton(anyway) {
  const unchanged = () => !anyway && state.project.plan && !state.project.plan.outdated;
  const label = () => (!state.project.plan ? "" : state.project.plan.newer_file ? NEWER_EXPORT : state.project.plan.outdated ? "New settings" : state.project.plan.label);
  const node = button(unchanged() ? "Show the plan" : state.project.plan ? "Plan again" : "Plan", () => attempt(() => (unchanged() ? go("plan") : replan((settings) => settings, label()))), "button primary");
  return Object.assign(node, { id: "plan-now" });
}

// Replaces the screen. The focus, and what is being typed, stay where they were; or the focus goes to the title.
function draw(children) {
  const { id, value, tagName } = document.activeElement, inside = byId("screen").contains(document.activeElement), typed = tagName === "INPUT" && document.activeElement.dataset.typed;
  state.drawing = true;
  byId("screen").replaceChildren(...el("div", "", {}, children).childNodes);
  state.drawing = false;
  const same = inside && id && byId(id);
  if (same && typed) Object.assign(same, { value, onblur: same.onblur ?? same.onchange, onchange: null }).dataset.typed = "yes";
  (same || document.querySelector("#screen .question :is(.primary, input, select)") || document.querySelector("#screen h1"))?.focus({ preventScroll: Boolean(same) || state.screen === "plan" });
}

// A button must not be replaced between its press and its release, or the click is lost.
let pressed = Promise.resolve();
addEventListener("pointerdown", () => {
  pressed = new Promise((release) => {
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(release), { once: true });
    setTimeout(release, 600);
  });
});
addEventListener("input", ({ target }) => { target.dataset.typed = "yes"; });
addEventListener("change", ({ target }) => { delete target.dataset.typed; }, true);

function show(screen) {
  const { project } = state, changed = screen !== state.screen;
  state.leaving.abort();
  Object.assign(state, { leaving: new AbortController(), screen });
  document.title = project ? `${project.name} \u00b7 duewise` : "duewise";
  byId("file-name").textContent = project?.name ?? "";
  const step = ([name, title]) => el("a", "", { href: `#${project.id}/${name}`, ariaCurrent: name === screen ? "step" : null }, title);
  byId("steps").replaceChildren(...(project ? [...Object.entries(STEPS).map(step), el("a", "soft", { href: "#" }, "All your plans")] : []));
  if (changed) scrollTo(0, 0);
  if (screen === "plan" && project.plan) planScreen(state.leaving.signal).catch((error) => {
    if (error.name !== "AbortError") draw([heading(1, "The plan cannot be shown"), fault(error.message), row(planButton(true))]);
  });
  else if (screen === "plan") draw([heading(1, "There is no plan yet"), row(project.preview ? planButton() : button("See what the table needs", () => go("table"), "button primary"))]);
  else draw(screen === "table" ? tableScreen() : screen === "calendar" ? calendarScreen() : homeScreen(state.home));
}

function go(screen) {
  const hash = `#${state.project.id}/${screen}`;
  if (location.hash !== hash) history.pushState(null, "", hash);
  show(screen);
}

function showField(name) {
  document.querySelector("dialog").close();
  state.moreWays ||= SETTINGS[name][0] === "table";
  go(SETTINGS[name][0]);
  byId(`setting-${name}`).focus();
}

// While a setting is bad the table cannot be read, so its resources are those of the last good reading.
function take(project) {
  if (project.id !== state.project?.id) Object.assign(state, { calendar: null, resources: [], view: null, moreWays: false, openTables: new Map() });
  if (project.preview) Object.assign(state, { calendar: project.preview.calendar, resources: project.preview.resources });
  state.project = project;
}

// A file that raises no question is planned at once.
async function opened(project, label = "") {
  take(project);
  state.view = null;
  if (project.preview) await replan((settings) => settings, label, project.notices);
  else go("table");
}

async function replan(change, label, carried = []) {
  take({ ...await api("POST", `projects/${state.project.id}/plans`, { settings: change(state.project.settings), label }), notices: carried });
  go("plan");
}

function save(change, answering) {
  return attempt(async () => {
    const old = state.project.notices, project = await api("PUT", `projects/${state.project.id}/settings`, { settings: change(state.project.settings) });
    take({ ...project, notices: [...old, ...project.notices] });
    await pressed;
    show(state.screen);
    if (answering && project.preview) byId("plan-now")?.focus();
  });
}

const act = (verb) => attempt(async () => { take(await api("POST", `projects/${state.project.id}/${verb}`)); go("plan"); });

async function showHome() {
  Object.assign(state, { home: await api("GET", "projects"), project: null });
  show("home");
  if (state.home.opening.length) takeFiles(await openingFiles(state.home.opening));
}

async function followAddress() {
  const [id, screen] = location.hash.slice(1).split("/");
  if (!/^\w+$/.test(id)) return showHome();
  try {
    if (id !== state.project?.id) take(await api("GET", `projects/${id}`));
  } catch (error) {
    if (error.status === 404) await showHome();
    throw error;
  }
  show(own(STEPS, screen) ? screen : state.project.plan ? "plan" : "table");
}

addEventListener("hashchange", () => attempt(followAddress));
watchDrops();
attempt(followAddress);
