// What can be done to the open project. A `change` is a function from the settings to new ones.
import { api, attempt, byId } from "./parts.js";
import { go, released, show } from "./screen.js";
import { state } from "./state.js";

export const NEWER_EXPORT = "A newer export, planned from now";
export const unchanged = (settings) => settings;

export function take(project) {
  if (project.id !== state.project?.id) {
    Object.assign(state, { calendar: null, resources: [], view: null, moreWays: false, openTables: new Map() });
  }
  if (project.preview)
    Object.assign(state, { calendar: project.preview.calendar, resources: project.preview.resources });
  state.project = project;
}

/** Take a file that has just come. If it raises no question, it is planned at once. */
export async function opened(project, label = "") {
  take(project);
  state.view = null;
  if (project.preview) await replan(unchanged, label, project.notices);
  else go("table");
}

export async function replan(change, label, notices = []) {
  const { id, settings } = state.project;
  const project = await api("POST", `projects/${id}/plans`, { settings: change(settings), label });
  take({ ...project, notices });
  go("plan");
}

/** Plan again, and show the cause on the page if that fails. */
export function tryReplan(change, label) {
  return attempt(() => replan(change, label));
}

export function save(change, isAnswer) {
  return attempt(async () => {
    const { id, settings, notices } = state.project;
    const project = await api("PUT", `projects/${id}/settings`, { settings: change(settings) });
    take({ ...project, notices: [...notices, ...project.notices] });
    await released();
    show(state.screen);
    if (isAnswer && project.preview) byId("plan-now")?.focus();
  });
}

/** Undo or revert. */
export function act(verb) {
  return attempt(async () => {
    take(await api("POST", `projects/${state.project.id}/${verb}`));
    go("plan");
  });
}
