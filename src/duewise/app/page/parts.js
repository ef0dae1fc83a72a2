// What every screen is made of, and how the page talks to its server.
import { make } from "../../writing/report/scripts/dom.js";
import { own, state } from "./state.js";
import { OTHER_FLAGS, SETTINGS } from "./words.js";

const token = new URLSearchParams(location.search).get("token");
export const byId = (id) => document.getElementById(id);
export const el = (tag, className, properties, ...children) => Object.assign(make(tag, className, ...children.flat(Infinity).filter(Boolean)), properties);
export const para = (className, ...children) => el("p", className, {}, children);
export const row = (...children) => el("div", "row", {}, children);
export const button = (text, onclick, className = "button") => el("button", className, { type: "button", onclick }, text);
export const submit = (text, className = "button primary") => el("button", className, {}, text);
export const heading = (level, text) => el(`h${level}`, "", { tabIndex: -1 }, text);
export const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
export const fault = (text) => el("div", "fault", {}, text.split("\n").map((line) => para("", plain(line))));

export function select(options, value, properties = {}) {
  const node = el("select", "control", properties, options.map(([key, text]) => new Option(text, key)));
  node.value = value;
  return node;
}

let fieldCount = 0;
export function field(title, control, hint) {
  control.id ||= `field-${++fieldCount}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return el("div", "field", {}, el("label", "", { htmlFor: control.id }, title), control, hint && el("span", "soft", { id: `${control.id}-hint` }, hint));
}

export function grid(className, titles, rows) {
  const line = (tag, cells) => el("tr", "", {}, cells.map((cell) => el(tag, "", {}, cell)));
  return el("div", "scroll", {}, el("table", className, {}, el("thead", "", {}, line("th", titles)), el("tbody", "", {}, rows.map((cells) => line("td", cells)))));
}

export function form(action, ...children) {
  return el("form", "", { onsubmit: (event) => { event.preventDefault(); action(); } }, children);
}

export const chip = (text, remove) => el("span", "chip", {}, text, el("button", "", { type: "button", ariaLabel: `Remove: ${text}`, onclick: remove }, "\u00d7"));

// Shows a form in a dialog. It stays open, with the cause, if the action fails.
export function ask(title, verb, action, ...children) {
  const dialog = document.querySelector("dialog"), trouble = el("div", "", { role: "alert" });
  const go = () => queued(action).then(() => dialog.close(), (error) => trouble.replaceChildren(fault(error.message)));
  dialog.ariaLabel = title;
  dialog.replaceChildren(form(go, heading(2, title), children, trouble, row(verb && submit(verb), button(verb ? "Cancel" : "Close", () => dialog.close()))));
  dialog.showModal();
  dialog.querySelector("input, select, button").focus();
}

export async function request(method, path, fields, signal) {
  const body = fields && new FormData();
  for (const [name, value] of Object.entries(fields ?? {})) {
    const parts = name === "settings" ? [JSON.stringify(value)] : [value].flat();
    for (const part of parts) body.append(name, part);
  }
  const answer = await fetch(`/api/${path}`, { method, body, signal, headers: { Authorization: `Bearer ${token}` } }).catch((error) => {
    throw signal?.aborted ? error : new Error("duewise is not running. Start it again with: duewise app. Your plans are kept.");
  });
  if (!answer.ok) throw Object.assign(new Error((await answer.json().catch(() => ({}))).detail ?? answer.statusText), { status: answer.status });
  return answer;
}
export const api = async (...call) => (await request(...call)).json();

// The user's actions run one after another, so that each starts from the settings that the last one left.
let lastAction = Promise.resolve(), waitingActions = 0;
function queued(action) {
  byId("busy").textContent = "Working\u2026";
  waitingActions++;
  const done = lastAction.then(action).finally(() => { if (!--waitingActions) byId("busy").textContent = ""; });
  lastAction = done.catch(() => {});
  return done;
}

export function complain(error) {
  if (error.name === "AbortError") return;
  const box = fault(error.message);
  box.append(button("Dismiss", () => box.remove(), "link"));
  byId("trouble").replaceChildren(box);
}

export function attempt(action) {
  byId("trouble").replaceChildren();
  return queued(action).catch(complain);
}

export async function download(path, name) {
  const href = URL.createObjectURL(await (await request("GET", path)).blob());
  el("a", "", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// Settings are never changed in place. An empty value takes a setting, or one name's entry, away.
export function withSetting(settings, name, value, key) {
  if (key !== undefined) {
    const entries = Object.entries({ ...(typeof settings[name] === "object" && settings[name]), [key]: value }).filter(([, each]) => each !== null);
    return withSetting(settings, name, entries.length ? Object.fromEntries(entries) : null);
  }
  const { [name]: _, ...rest } = settings;
  return value === null || (Array.isArray(value) && !value.length) ? rest : { ...rest, [name]: value };
}

export function withAnswer(settings, answer) {
  const joined = (old, value) => (Array.isArray(value) ? [...(old ?? []), ...value] : typeof value === "object" ? { ...old, ...value } : value);
  return { ...settings, ...Object.fromEntries(Object.entries(answer).map(([name, value]) => [name, joined(settings[name], value)])) };
}

// The library's messages name flags. Here each becomes the title of its field, and leads to it.
export function plain(text) {
  const flag = /(?<![^\s(])--([a-z-]+)(?: [\w.]*=(?:"[^"]*"|\w*)| [A-Z]{3,}\b| \d+%)?/g, parts = [];
  let from = 0;
  for (const match of text.matchAll(flag)) {
    const name = match[1].replaceAll("-", "_"), setting = own(SETTINGS, name);
    const words = setting && state.project ? button(setting[1], () => dispatchEvent(new CustomEvent("field-wanted", { detail: name })), "link") : own(OTHER_FLAGS, name);
    if (!words) continue;
    parts.push(text.slice(from, match.index), words);
    from = match.index + match[0].length;
    const [value] = text.slice(from).match(/^ \w+/) ?? [""];
    const choice = typeof setting?.[2] === "object" && own(setting[2], value.trim());
    if (choice) {
      parts.push(`: \u201c${choice}\u201d`);
      from += value.length;
    }
  }
  return [...parts, text.slice(from)];
}

// Returns [name, value, key] for each setting, or for each of its entries.
export function entriesOf(settings) {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (Array.isArray(value)) return value.map((each) => [name, each]);
    return typeof value === "object" ? Object.entries(value).map(([key, each]) => [name, each, key]) : [[name, value]];
  });
}
