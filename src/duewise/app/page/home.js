// The first screen: a new file, an example, or something that is kept.
function filePicker(text, take, className) {
  const input = el("input", "", { type: "file", hidden: true, onchange: () => { if (input.files[0]) take(input.files[0]); input.value = ""; } });
  return [button(text, () => input.click(), className), input];
}

function confirmDelete(title, path) {
  const remove = async () => { await request("DELETE", path); await showHome(); };
  ask(title, "Delete", remove, para("", "This deletes duewise's own copies, with their answers and plans, for good. Your files stay as they are."));
}

function homeScreen({ projects, examples, kept_in }) {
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
      filePicker("Choose a file", takeFile, "button primary"),
      make("span", "soft", "A workbook, a CSV file, or an export from Jira, Asana, Microsoft Project and others. Each job needs a name and a duration."),
      make("span", "soft", "Your file is never changed, and nothing leaves this computer.")),
    heading(2, "Or try an example"),
    el("div", "cards", {}, Object.entries(examples).map(example)),
    projects.length > 0 && [
      heading(2, "Your plans"),
      grid("kept", ["File", "Latest plan", "Last worked on", ""], projects.map(kept)),
      para("soft", `They are kept in ${kept_in}. `, button("Delete them all", () => confirmDelete("Delete every plan?", "projects"), "link")),
    ],
  ];
}

async function sendFile(method, path, file, label) {
  if (file.size > MAX_UPLOAD) throw new Error(`${file.name} is larger than the limit of ${MAX_UPLOAD / 1e6} MB. The command line takes larger files.`);
  await opened(await api(method, path, { file }), label);
}

// A file that may or may not be the next export of one that has a plan is asked about.
function takeFile(file, surelyNext) {
  const fresh = () => sendFile("POST", "projects", file), next = () => sendFile("PUT", `projects/${earlier.id}/file`, file, earlier.plan ? NEWER_EXPORT : "");
  const earlier = state.project ?? state.home.projects.find(({ name, plan }) => name === file.name && plan);
  if (surelyNext || state.project?.name === file.name) return attempt(next);
  if (!earlier?.plan) return attempt(fresh);
  const choice = (text, action, className) => button(text, () => { document.querySelector("dialog").close(); attempt(action); }, className);
  ask(`Is this a newer export of ${earlier.name}?`, null, () => {},
    para("", "If it is, your answers and changes are kept, and it is planned from now, starting from the last plan."),
    row(choice("Yes, keep my answers", next, "button primary"), choice("No, start afresh", fresh)));
}

function watchDrops() {
  const cover = byId("dropping"), hasFile = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    cover.textContent = state.project?.plan ? `Drop a newer export of ${state.project.name}. Your answers are kept, and it is planned from now.` : "Drop it to plan it";
    cover.hidden = false;
  });
  addEventListener("dragleave", (event) => { cover.hidden ||= !event.relatedTarget; });
  addEventListener("drop", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    cover.hidden = true;
    if (event.dataTransfer.files.length === 1) takeFile(event.dataTransfer.files[0]);
    else complain(new Error("Drop one file at a time. Machines and set-ups can be further sheets of the same workbook."));
  });
}
