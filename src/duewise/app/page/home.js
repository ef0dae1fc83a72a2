// The first screen: a new file, an example, or something that is kept.
import { make } from "../../writing/report/scripts/dom.js";
import { filePicker, openingFiles, takeFiles } from "./files.js";
import { api, ask, attempt, button, el, grid, heading, para, request } from "./parts.js";
import { opened } from "./project.js";
import { show } from "./screen.js";
import { state } from "./state.js";

function confirmDelete(title, path) {
  const remove = async () => { await request("DELETE", path); await showHome(); };
  ask(title, "Delete", remove, para("", "This deletes duewise's own copies, with their answers and plans, for good. Your files stay as they are."));
}

export function homeScreen({ projects, examples, kept_in }) {
  const example = ([name, text]) => button([make("b", "", text), make("span", "", name)], () => attempt(async () => opened(await api("POST", `examples/${name}`))), "card");
  const kept = ({ id, name, touched, summary }) => [
    el("a", "", { href: `#${id}` }, name),
    summary || "Not planned yet",
    new Date(touched * 1000).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }),
    Object.assign(button("Delete", () => confirmDelete(`Delete ${name}?`, `projects/${id}`), "link"), { ariaLabel: `Delete ${name}` }),
  ];
  return [
    heading(1, "Who does what, and when, so that lateness costs least"),
    el("div", "drop", {},
      make("b", "", "Drop your table of jobs here"),
      filePicker("Choose files", takeFiles, "button primary"),
      make("span", "soft", "A workbook, a CSV file, or an export from Jira, Asana, Microsoft Project and others. Each job needs a name and a duration."),
      make("span", "soft", "Or a plant's orders, routings, machines and materials, as sheets or as several files."),
      make("span", "soft", "Your files are never changed, and nothing leaves this computer.")),
    heading(2, "Or try an example"),
    el("div", "cards", {}, Object.entries(examples).map(example)),
    projects.length > 0 && [
      heading(2, "Your plans"),
      grid("kept", ["File", "Latest plan", "Last worked on", ""], projects.map(kept)),
      para("soft", `They are kept in ${kept_in}. `, button("Delete them all", () => confirmDelete("Delete every plan?", "projects"), "link")),
    ],
  ];
}

export async function showHome() {
  Object.assign(state, { home: await api("GET", "projects"), project: null });
  show("home");
  if (state.home.opening.length) takeFiles(await openingFiles(state.home.opening));
}
