// Controls that several screens have.
import { attempt, button, byId, el, field, para, select, withSetting } from "./parts.js";
import { NEWER_EXPORT, act, replan, save, unchanged } from "./project.js";
import { go } from "./screen.js";
import { state } from "./state.js";
import { SETTINGS } from "./words.js";

const MOST_SECONDS = 3600;

export const notices = () => state.project.notices.map((text) => para("caveat", text));
export const undoButton = () => state.project.plan.parent && button("Undo", () => act("undo"));

function nextLabel(plan) {
  if (!plan) return "";
  if (plan.newer_file) return NEWER_EXPORT;
  return plan.outdated ? "New settings" : plan.label;
}

/** Return the button that leads to a plan for the present settings. With `isForced` it plans even if there is one. */
export function planButton(isForced) {
  const isUpToDate = () => !isForced && state.project.plan && !state.project.plan.outdated;
  const press = () => (isUpToDate() ? go("plan") : replan(unchanged, nextLabel(state.project.plan)));
  let title = state.project.plan ? "Plan again" : "Plan";
  if (isUpToDate()) title = "Show the plan";
  return Object.assign(
    button(title, () => attempt(press), "button primary"),
    { id: "plan-now" },
  );
}

export function settingField(name, placeholder = "") {
  const [, title, choicesOrHint] = SETTINGS[name];
  const value = state.project.settings[name] ?? "";
  const id = `setting-${name}`;
  const hasChoices = typeof choicesOrHint === "object";
  const control = hasChoices
    ? select([["", "As the table suggests"], ...Object.entries(choicesOrHint)], value, { id })
    : el("input", "", { id, value, placeholder });
  const isNumber = name === "time_limit";
  if (isNumber) Object.assign(control, { type: "number", min: 0, max: MOST_SECONDS, step: "any" });

  function typed() {
    const text = control.value.trim();
    if (!text) return null;
    return isNumber ? Number(text) : text;
  }
  control.onchange = () => save((settings) => withSetting(settings, name, typed()));
  return field(title, control, !hasChoices && choicesOrHint);
}

export function showField(name) {
  const [screen] = SETTINGS[name];
  document.querySelector("dialog").close();
  state.moreWays ||= screen === "table";
  go(screen);
  byId(`setting-${name}`).focus();
}
