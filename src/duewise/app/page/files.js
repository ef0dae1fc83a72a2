// Files that are chosen or dropped: a new project, a newer export of some or all of one's files, or more of them.
import { make } from "../../writing/report/scripts/dom.js";
import { api, ask, attempt, button, byId, chip, complain, el, para, request, row } from "./parts.js";
import { NEWER_EXPORT, opened, take } from "./project.js";
import { go } from "./screen.js";
import { state } from "./state.js";

const MAX_UPLOAD = Number(document.body.dataset.maxUpload);
const namesOf = (files) => files.map((file) => file.name);

export function filePicker(text, take, className) {
  const input = el("input", "", { type: "file", multiple: true, hidden: true });
  input.onchange = () => {
    if (input.files.length) take([...input.files]);
    input.value = "";
  };
  return [button(text, () => input.click(), className), input];
}

// The server hands over the files that the command line named, one at a time.
export async function openingFiles(names) {
  const files = [];
  for (const name of names) {
    const answer = await request("POST", "opening");
    files.push(new File([await answer.blob()], name));
  }
  return files;
}

// `keep` names those of a project's files that stay beside the new ones.
function sendFiles(method, path, files, keep = []) {
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size > MAX_UPLOAD) {
    const subject = files.length > 1 ? "The files together are" : `${files[0].name} is`;
    throw new Error(`${subject} larger than the limit of ${MAX_UPLOAD / 1e6} MB. The command line takes larger files.`);
  }
  return api(method, path, { file: files, keep });
}

async function startAfresh(files) {
  await opened(await sendFiles("POST", "projects", files));
}

async function takeNewerExport(project, files, keep) {
  const label = project.plan ? NEWER_EXPORT : "";
  await opened(await sendFiles("PUT", `projects/${project.id}/file`, files, keep), label);
}

function changeFiles(files, keep) {
  return attempt(async () => {
    take(await sendFiles("PUT", `projects/${state.project.id}/files`, files, keep));
    go("table");
  });
}

// Files that may or may not be the next export of a project are asked about.
export function takeFiles(files, surelyNext) {
  const hasThem = (project) => namesOf(files).every((name) => project.files.includes(name));
  const earlier = state.project ?? state.home.projects.find((project) => project.plan && hasThem(project));
  if (!earlier) return attempt(() => startAfresh(files));
  if (state.project && hasThem(earlier)) return attempt(() => takeNewerExport(earlier, files, earlier.files));
  const isOneForOne = files.length === 1 && earlier.files.length === 1;
  if (isOneForOne && surelyNext) return attempt(() => takeNewerExport(earlier, files, []));
  if (!earlier.plan && earlier.files.length === 1) return attempt(() => startAfresh(files));
  askIfNewer(earlier, files, isOneForOne);
}

function askIfNewer(earlier, files, isOneForOne) {
  const others = isOneForOne ? [] : earlier.files.filter((name) => !namesOf(files).includes(name));
  // Where there are too few new files to replace them all, the user is likelier to want the others kept.
  const checked = files.length < earlier.files.length;
  const boxes = others.map((value) => el("input", "", { type: "checkbox", value, checked }));
  const kept = () => boxes.filter((box) => box.checked).map((box) => box.value);
  const choice = (text, action, className) => button(text, () => {
    document.querySelector("dialog").close();
    attempt(action);
  }, className);
  ask(`Is this a newer export of ${earlier.name}?`, null, () => {},
    para("", "If it is, your answers and changes are kept, and it is planned from now, starting from the last plan."),
    boxes.length > 0 && para("", "Tick the files that stay, and untick those that it replaces:"),
    boxes.map((box) => el("label", "choice", {}, box, " ", box.value)),
    row(
      choice("Yes, keep my answers", () => takeNewerExport(earlier, files, kept()), "button primary"),
      choice("No, start afresh", () => startAfresh(files)),
    ));
}

export function fileChips() {
  const { files } = state.project;
  const remove = (name) => changeFiles([], files.filter((other) => other !== name));
  const chips = files.length > 1 ? files.map((name) => chip(name, () => remove(name))) : make("span", "soft", files[0]);
  return row(
    make("span", "soft", files.length > 1 ? "Files:" : "File:"),
    chips,
    filePicker("Add files", (added) => changeFiles(added, files), "link"),
  );
}

export function watchDrops() {
  const cover = byId("dropping");
  const hasFile = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    cover.textContent = state.project?.plan
      ? `Drop a newer export of ${state.project.name}. Your answers are kept, and it is planned from now.`
      : "Drop it to plan it";
    cover.hidden = false;
  });
  addEventListener("dragleave", (event) => {
    cover.hidden ||= !event.relatedTarget;
  });
  addEventListener("drop", (event) => {
    if (!hasFile(event)) return;
    event.preventDefault();
    cover.hidden = true;
    const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory);
    if (hasFolder) complain(new Error("That is a folder. Open it, and drop its files together."));
    else takeFiles([...event.dataTransfer.files]);
  });
}
