// The table as it was read, with each question beside its column.
import { make } from "../../writing/report/scripts/dom.js";
import { changeChips } from "./changes.js";
import { notices, planButton, settingField } from "./controls.js";
import { fileChips, filePicker, takeFiles } from "./files.js";
import { button, chip, counted, el, entriesOf, fault, field, form, grid, heading, para, plain, row, select, submit, withAnswer, withSetting } from "./parts.js";
import { jobsTable, plantSection } from "./plant.js";
import { act, save } from "./project.js";
import { askQuery, querySection } from "./queries.js";
import { go } from "./screen.js";
import { own, state } from "./state.js";
import { FIELDS, SETTINGS, STATES, fieldName, sayAnswer } from "./words.js";

function choiceOf(answer, likeliest) {
  const [[name, value]] = Object.entries(answer), className = likeliest ? "button primary" : "button";
  const take = (given) => save((settings) => withAnswer(settings, given), true);
  if (name === "status" || name === "priority") {
    const control = (word) => (name === "status" ? select(Object.entries(STATES), value[word]) : el("input", "", { value: value[word], required: true }));
    const controls = Object.keys(value).map((word) => [word, control(word)]);
    const given = () => ({ [name]: Object.fromEntries(controls.map(([word, each]) => [word, each.value])) });
    return form(() => take(given()), el("div", "fields", {}, controls.map(([word, each]) => field(word, each))), submit("Use these", className));
  }
  if (name === "query") return el("div", "", {}, Object.values(value).map((sql) => make("pre", "", sql)), button("Use this query", () => take(answer), className));
  if (name === "point" || name === "default_duration") {
    const control = el("input", "control narrow", { value, required: true, ariaLabel: SETTINGS[name][1] });
    return form(() => take({ [name]: control.value }), row(SETTINGS[name][1], control, submit("Use this", className)));
  }
  const choices = own(SETTINGS, name)?.[2];
  return button((typeof choices === "object" && choices[value]) || entriesOf(answer).map((entry) => sayAnswer(...entry)).join("; "), () => take(answer), className);
}

// A message begins with its place in the file, which the page shows by where it stands.
// Of several files, it must still say which.
export const withoutFile = (text) => (state.project.files.length === 1 && text.startsWith(state.project.name) ? text.slice(state.project.name.length).replace(/^[,:] */, "").replace(/^./, (first) => first.toUpperCase()) : text);

function questionBox({ text, answer, others }) {
  const choices = [answer, ...others].map((each, place) => choiceOf(each, place === 0));
  return el("div", "question", { role: "group", ariaLabel: "Question" }, para("", withoutFile(text).replace(/(?<=[.?]) [A-Z][^.?"]* --[a-z-]+ [^"]*$/, "")), choices[0].tagName === "FORM" ? [choices[0], row(choices.slice(1))] : row(choices));
}

function columnRow({ header, field: current, unit, samples }, place, columns) {
  const twins = columns.filter((each) => each.header === header), title = twins.length > 1 ? `${header}#${twins.indexOf(columns[place]) + 1}` : header;
  const options = [["", "Not used"], ...Object.entries({ ...FIELDS, ...(current && { [current]: fieldName(current) }) })];
  const control = select(options, current ?? "", { id: `column-${place}`, ariaLabel: `Read ${header} as`, disabled: !header });
  control.onchange = () => save((settings) => {
    for (const [name, each] of Object.entries(settings.columns ?? {})) if (each === title) settings = withSetting(settings, "columns", null, name);
    settings = withSetting(settings, "unused", (settings.unused ?? []).filter((each) => each !== header));
    return withAnswer(settings, control.value ? { columns: { [control.value]: title } } : { unused: [header] });
  });
  const questions = twins[0] === columns[place] ? state.project.inspection.questions.filter((each) => header && each.column === header) : [];
  return [make("b", "", header), [control, unit && ` in ${unit}`], [make("span", "soft", samples.map((cell) => cell.slice(0, 60)).join(" \u00b7 ")), questions.map(questionBox)]];
}

function answerChips() {
  const given = entriesOf(state.project.settings).filter(([name]) => ["table", "columns", "unused", "status", "priority"].includes(name) || own(SETTINGS, name)?.[0] === "table");
  if (typeof state.project.settings.links === "string") given.push(["links", state.project.settings.links]);
  const remove = (name, value, key) => save((settings) => withSetting(settings, name, name === "unused" ? settings.unused.filter((each) => each !== value) : null, key));
  return given.length > 0 && row(make("span", "soft", "Your answers:"), given.map((entry) => chip(sayAnswer(...entry), () => remove(...entry))));
}

function moreWays({ statuses, settings: resolved }) {
  const entry = (name, word, control) => Object.assign(control, { id: `${name}-${word}`, onchange: () => save((settings) => withSetting(settings, name, control.value || null, word)) });
  const details = el("details", "", { open: state.moreWays, ontoggle: () => { state.moreWays = details.open; } },
    make("summary", "", "More ways to read it"),
    el("div", "fields", {},
      Object.keys(SETTINGS).filter((name) => SETTINGS[name][0] === "table").map((name) => settingField(name)),
      Object.entries(statuses).map(([word, own]) => field(`Status \u201c${word}\u201d`, entry("status", word, select(Object.entries(STATES), own.replace("dropped", "done"))))),
      Object.entries(resolved.priority ?? {}).map(([word, value]) => field(`Cost of priority \u201c${word}\u201d`, entry("priority", word, el("input", "", { value }))))),
    row(button("Make a table by a query", () => askQuery())));
  return details;
}

export function tableScreen() {
  const { inspection, preview, name, plan } = state.project, { questions, errors, columns, jobs, notes, caveats } = inspection;
  const isPlant = inspection.tables.length > 0;
  const showsColumns = columns.length > 0 && !isPlant;
  const headers = new Set(showsColumns || jobsTable(inspection) ? columns.map((each) => each.header).filter(Boolean) : []);
  const title = questions.length ? `${counted(questions.length, "question")} about ${name}` : errors.length ? `${name} cannot be planned yet` : `${name} ${state.project.files.length > 1 ? "have" : "has"} ${counted(jobs, "job")}`;
  const takeAll = () => save((settings) => questions.reduce((so, each) => withAnswer(so, each.answer), settings), true);
  const titles = preview?.jobs.length ? Object.keys(preview.jobs[0]).filter((key) => preview.jobs.some((job) => job[key])) : [];
  return [
    heading(1, title),
    notices(),
    errors.length > 0 && [
      fault(errors.map(withoutFile).join("\n")),
      row("Mend the file and drop it here again, or change below how it is read.", filePicker("Choose the file again", takeFiles)),
      changeChips((change) => save(change)),
    ],
    questions.length > 0 && row("The table can be read in more than one way. Answer in the yellow boxes; the likeliest answer is blue.", button("Take every likeliest answer", takeAll)),
    preview && row(`Check that each ${isPlant ? "table and " : ""}column is read as you mean it.`, el("span", "last", {}, button("Calendar and resources", () => go("calendar")), " ", planButton())),
    !preview && plan?.outdated && row(button("Go back to the last plan", () => act("revert"))),
    fileChips(),
    answerChips(),
    caveats.map((text) => para("caveat", plain(text))),
    questions.filter((each) => !headers.has(each.column)).map(questionBox),
    querySection(),
    isPlant && plantSection(inspection, columnRow),
    showsColumns && grid("columns", ["Column", "Read as", "Some of its cells"], columns.map(columnRow)),
    moreWays(inspection),
    titles.length > 0 && [
      heading(2, jobs > preview.jobs.length ? `The first ${preview.jobs.length} jobs, as they were read` : "The jobs, as they were read"),
      grid("", titles, preview.jobs.map((job) => titles.map((key) => job[key]))),
    ],
    preview && [heading(2, "What was assumed"), notes.filter((text) => !caveats.includes(text) && !/^(Columns|Tables):/.test(text)).map((text) => para("soft", plain(text)))],
  ];
}
