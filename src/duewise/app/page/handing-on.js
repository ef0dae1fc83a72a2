// A plan as a file, and as a command.
import { make } from "../../writing/report/scripts/dom.js";
import { ask, attempt, button, complain, download, el, heading, para, row } from "./parts.js";
import { state } from "./state.js";
import { FORMATS } from "./words.js";

export function askDownload(formats) {
  const { id, files } = state.project.plan;
  const stem = files.length > 1 ? "plant" : files[0].replace(/\.[^.]*$/, "");
  function get(suffix) {
    document.querySelector("dialog").close();
    attempt(() => download(`plans/${id}/plan${suffix}`, `${stem}-plan${suffix}`));
  }
  const offered = Object.entries(FORMATS).filter(([suffix]) => formats.includes(suffix));
  const choices = offered.map(([suffix, text]) => row(button(`${text} (${suffix})`, () => get(suffix))));
  ask("Download the plan", null, () => {}, choices);
}

function copyButton(text) {
  const copied = () => (node.textContent = "Copied");
  const node = button("Copy", () => navigator.clipboard.writeText(text).then(copied, complain), "link");
  return node;
}

export function commandSection({ status, interrupted }) {
  const { id, command, needs_settings: needsSettings, parent, files, settings } = state.project.plan;
  const link = (name) => button(name, () => attempt(() => download(`plans/${id}/${name}`, name)), "link");
  const words = [copyButton(command), `. Run it in the folder of your ${files.length > 1 ? "files" : "file"}`];
  if (needsSettings) words.push(", with ", link("settings.toml"), " beside it");
  words.push(".");
  if (settings.spread) {
    words.push(" A search with slack may end at another plan. To keep this one, download it.");
  } else if (parent || interrupted || status === "feasible") {
    const other = status === "optimal" ? "another plan of the same cost" : "another plan";
    words.push(` A search from scratch may end at ${other}. For this very one, download `, link("plan.json"));
    words.push(" and add --warm-start plan.json --time-limit 0.");
  }
  const title = heading(2, "The same plan on the command line");
  return el("section", "", { id: "command" }, title, make("pre", "", command), para("soft", words));
}
