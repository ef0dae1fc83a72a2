// Which screen shows. The address holds the project and the screen.
import { byId, el } from "./parts.js";
import { state } from "./state.js";

export const STEPS = { table: "1. Table", calendar: "2. Calendar and resources", plan: "3. Plan" };
/** For each screen, the function that draws it. It is given a signal that aborts when the screen is left. */
export const screens = {};

const LONGEST_PRESS = 600;
let press = Promise.resolve();

/** Wait until no button is held. One that is replaced between its press and its release loses the click. */
export const released = () => press;

export function watchHands() {
  addEventListener("pointerdown", () => {
    press = new Promise((release) => {
      for (const name of ["pointerup", "pointercancel"])
        addEventListener(name, () => setTimeout(release), { once: true });
      setTimeout(release, LONGEST_PRESS);
    });
  });
  addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
  addEventListener("change", ({ target }) => delete target.dataset.typed, true);
}

function goOnTyping(input, value) {
  // A value that a script sets raises no change event, so it is taken when the field is left.
  Object.assign(input, { value, onblur: input.onblur ?? input.onchange, onchange: null });
  input.dataset.typed = "yes";
}

/** Replace the screen. The focus, and what is being typed, stay where they were; or the focus goes to the title. */
export function draw(children) {
  const screen = byId("screen");
  const active = document.activeElement;
  const id = screen.contains(active) && active.id;
  const wasTyping = active.tagName === "INPUT" && active.dataset.typed;
  state.drawing = true;
  screen.replaceChildren(...el("div", "", {}, children).childNodes);
  state.drawing = false;

  const same = id && byId(id);
  if (same && wasTyping) goOnTyping(same, active.value);
  const next = same || screen.querySelector(".question :is(.primary, input, select)") || screen.querySelector("h1");
  next?.focus({ preventScroll: Boolean(same) || state.screen === "plan" });
}

function stepLinks({ id }, screen) {
  const link = ([name, title]) =>
    el("a", "", { href: `#${id}/${name}`, ariaCurrent: name === screen ? "step" : null }, title);
  return [...Object.entries(STEPS).map(link), el("a", "soft", { href: "#" }, "All your plans")];
}

export function show(screen) {
  const { project } = state;
  if (screen !== state.screen) scrollTo(0, 0);
  state.leaving.abort();
  Object.assign(state, { leaving: new AbortController(), screen });
  document.title = project ? `${project.name} \u00b7 duewise` : "duewise";
  byId("file-name").textContent = project?.name ?? "";
  byId("steps").replaceChildren(...(project ? stepLinks(project, screen) : []));
  screens[screen](state.leaving.signal);
}

export function go(screen) {
  const hash = `#${state.project.id}/${screen}`;
  if (location.hash !== hash) history.pushState(null, "", hash);
  show(screen);
}
