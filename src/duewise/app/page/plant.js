// A plant's tables: each one's role, each column's field, and the joins between them.
import { make } from "../../writing/report/scripts/dom.js";
import { button, counted, el, grid, heading, para, plain, row, select, withSetting } from "./parts.js";
import { save } from "./project.js";
import { state } from "./state.js";
import { ROLES, fieldName } from "./words.js";

const JOIN_FIELDS = ["item", "order", "step", "operation"];
const SAMPLE_LENGTH = 60;

// The table that lists the jobs themselves, if one does. Its columns have their questions beside them.
export function jobsTable({ tables, columns }) {
  const lists = tables.filter((table) => table.role === "jobs");
  return lists.length === 1 && columns.length > 0 ? lists[0] : null;
}

// Gives a table a role, or none. The other tables of that role keep it.
function withRole(settings, tables, title, role) {
  const without = (titles) => [titles ?? []].flat().filter((other) => other !== title);
  for (const [named, titles] of Object.entries(settings.table ?? {})) {
    if (![titles].flat().includes(title)) continue;
    const rest = without(titles);
    settings = withSetting(settings, "table", rest.length ? rest : null, named);
  }
  const unused = without(settings.unused);
  if (!role) return withSetting(settings, "unused", [...unused, title]);
  const alike = tables.filter((table) => table.role === role).map((table) => table.title);
  settings = withSetting(settings, "unused", unused);
  return withSetting(settings, "table", [...without(alike), title], role);
}

// Gives a column of a role's table a field, or none.
function withField(settings, role, header, before, field) {
  for (const [key, named] of Object.entries(settings.columns ?? {})) {
    if (key.startsWith(`${role}.`) && named === header) settings = withSetting(settings, "columns", null, key);
  }
  if (field) return withSetting(settings, "columns", header, `${role}.${field}`);
  return withSetting(settings, "columns", "", `${role}.${before}`);
}

function plantColumnRow(table, column, id) {
  const { header } = column;
  const fields = [...new Set([...table.fields, column.field])].filter(Boolean);
  const options = [["", "Not used"], ...fields.map((field) => [field, fieldName(field)])];
  const control = select(options, column.field ?? "", {
    id,
    ariaLabel: `Read ${header} of ${table.title} as`,
    disabled: table.fields.length === 0,
  });
  control.onchange = () => save((settings) => withField(settings, table.role, header, column.field, control.value));
  const samples = column.samples.map((cell) => cell.slice(0, SAMPLE_LENGTH)).join(" \u00b7 ");
  return [make("b", "", header), [control, column.unit && ` in ${column.unit}`], make("span", "soft", samples)];
}

function plantTable(table, place, tables, columnRow) {
  const { title, role, columns } = table;
  const control = select([["", "Not used"], ...Object.entries(ROLES)], role ?? "", {
    id: `role-${place}`,
    ariaLabel: `Role of ${title}`,
    disabled: title === `query ${role}`,
  });
  control.onchange = () => save((settings) => withRole(settings, tables, title, control.value));

  const used = columns.filter((column) => column.field).map((column) => column.header);
  const summary = counted(table.rows, "row") + (used.length ? `: ${used.join(", ")}` : "");
  const toggle = button("", () => unfold(!state.openTables.get(title)), "link");
  Object.assign(toggle, { id: `columns-${place}`, ariaLabel: `Columns of ${title}` });

  // Columns are drawn only when they are asked for, as a workbook may have thousands.
  const body = make("div", "");
  function unfold(isOpen) {
    state.openTables.set(title, isOpen);
    toggle.ariaExpanded = String(isOpen);
    toggle.textContent = isOpen ? "Hide columns" : `${used.length} of ${counted(columns.length, "column")}`;
    body.replaceChildren();
    if (!isOpen) return;
    const rows = table === jobsTable(state.project.inspection)
      ? state.project.inspection.columns.map(columnRow)
      : columns.map((column, number) => plantColumnRow(table, column, `column-${place}-${number}`));
    body.append(grid("columns", ["Column", "Read as", "Some of its cells"], rows));
  }
  const isMain = table === tables.find((other) => ["orders", "jobs"].includes(other.role));
  const isAskedAbout = role === "jobs" && state.project.inspection.questions.length > 0;
  unfold(isAskedAbout || (state.openTables.get(title) ?? isMain));

  return el("section", "plant-table", {}, row(make("b", "", title), control, make("span", "soft", summary), toggle), body);
}

export function plantSection({ tables, joins }, columnRow) {
  const keys = JOIN_FIELDS.map(fieldName).join(", ");
  return [
    joins.length > 0 && [
      heading(2, "How the tables are joined"),
      el("ul", "joins", {}, joins.map((join) => el("li", "", {}, plain(join)))),
      para("soft", `To join by other columns, change which are read as: ${keys}.`),
    ],
    heading(2, "What each table holds"),
    tables.map((table, place) => plantTable(table, place, tables, columnRow)),
  ];
}
