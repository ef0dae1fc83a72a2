// The board's keys, buttons, search box and legend.
import { make } from "../dom.js";
import { number } from "../format.js";
import { familyColour } from "./colours.js";

const FAMILIES_NAMED = 16;

function actionsOf(board) {
  const { view } = board;
  const pan = (share) => view.show(view.from + share * view.span);
  const scroll = (rows) => (view.scroll += rows * view.rowHeight);
  return {
    "+": () => board.zoom(0.5),
    "=": () => board.zoom(0.5),
    "-": () => board.zoom(2),
    0: () => view.showAll(),
    ArrowLeft: () => pan(-0.2),
    ArrowRight: () => pan(0.2),
    ArrowUp: () => scroll(-3),
    ArrowDown: () => scroll(3),
    n: () => board.step(1),
    p: () => board.step(-1),
    Enter: () => board.open(board.state.chosen),
    Escape: () => board.choose(null),
  };
}

function watchSearch(section, board) {
  const { plan } = board;
  const search = section.querySelector("input");
  search.oninput = () => {
    const jobs = search.value.trim() ? plan.jobs.filter(plan.matching(search.value)) : null;
    board.update({ found: jobs && new Set(jobs) });
    board.choose(jobs?.[0] ?? null);
    section.querySelector("output").textContent = jobs ? `${number(jobs.length)} found` : "";
  };
  search.onkeydown = (event) => {
    if (event.key === "Enter") board.step(1);
  };
}

function nameFamilies(legend, texts) {
  const families = texts.slice(1);
  families.slice(0, FAMILIES_NAMED).forEach((text, place) => {
    const key = make("i", "key bar");
    key.style.background = familyColour(place + 1);
    legend.append(make("span", "", key, text));
  });
  if (families.length > FAMILIES_NAMED) legend.append(`and ${number(families.length - FAMILIES_NAMED)} more`);
}

export function watchControls(section, board) {
  const actions = actionsOf(board);
  function act(key) {
    actions[key]();
    board.update();
  }
  board.canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    act(event.key);
  };
  for (const button of section.querySelectorAll("button")) {
    const { key, by, colour } = button.dataset;
    if (key) button.onclick = () => act(key);
    if (by) button.onclick = () => board.groupBy(by);
    if (colour) button.onclick = () => board.update({ colour });
  }
  watchSearch(section, board);
  nameFamilies(section.querySelector("[data-legend=family]"), board.plan.data.family.texts);
}

/** Make the buttons and the legend say what the board shows. */
export function showChoices(section, { by, colour }) {
  for (const button of section.querySelectorAll("[data-by]")) button.ariaPressed = button.dataset.by === by;
  for (const button of section.querySelectorAll("[data-colour]")) button.ariaPressed = button.dataset.colour === colour;
  for (const legend of section.querySelectorAll("[data-legend]")) legend.hidden = legend.dataset.legend !== colour;
}
