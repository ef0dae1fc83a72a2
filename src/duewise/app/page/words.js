// The library's names for things, in a planner's words.
import { own } from "./state.js";

export const FIELDS = {
  id: "Job id", name: "Name", duration: "Duration", due: "Due date", deadline: "Hard deadline", release: "Earliest start", pin: "Fixed start",
  penalty: "Cost if late", penalty_rate: "Cost per time late", priority: "Priority", after: "Waits for", before: "Holds up",
  order: "Order", step: "Step of the order", resource: "Machine or resource", person: "Person", options: "Any one of these machines",
  family: "Family, for set-ups", quantity: "Quantity", piece_time: "Time per piece", speed: "Pieces per hour", setup: "Set-up time",
  points: "Story points", start: "Planned start", finish: "Planned finish", status: "Status", done: "Done", progress: "Percent done",
  remaining: "Time remaining", active: "Active", parent: "Parent", level: "Outline level", outline: "Outline number",
  constraint: "Constraint type", constraint_date: "Constraint date", done_quantity: "Pieces done", done_time: "Time done",
  kind: "Type of activity", key: "Other id, for links",
  item: "Item", order_line: "Line of the order", operation: "Operation", component: "Component",
  arrives: "Arrives", skill: "Skill", tool: "Tool or mould", cycle_pieces: "Pieces per cycle",
  base_quantity: "Pieces that the time is for", efficiency: "Efficiency", lead_time: "Lead time", vendor: "Outside vendor",
  teardown: "Teardown time", wait: "Wait after it", version: "Version of the routing",
  units: "Units that it takes", size: "Size in a batch", max_wait: "Longest wait before it", unbroken: "Must not be interrupted",
  setter: "Who sets it up", transfer: "Pieces that move on together", lot: "Largest lot",
  spread: "Spread of the duration", optimistic: "Optimistic duration", pessimistic: "Pessimistic duration",
};
// Those that only a plant's other tables have.
const TABLE_FIELDS = {
  per: "Components per piece", on_hand: "On hand",
  open_quantity: "Pieces still to make", underway: "Under way", lag: "Lag", group: "Group of machines", count: "Units",
  day_hours: "Hours a day", shift_hours: "Hours a shift", shift_count: "Shifts a day", weekday: "Days of the week",
  from: "From", to: "To", date: "Date", off: "Not working", calendar: "Calendar", hours: "Working hours", away: "Days away",
  batch: "Size of a batch",
};
export const ROLES = {
  jobs: "Jobs",
  orders: "Orders",
  routings: "Routings",
  resources: "Machines and people",
  shifts: "Shifts",
  away: "Days off",
  setups: "Set-ups",
  rates: "Speeds on each machine",
  skills: "Skills",
  bom: "Bill of materials",
  stock: "Stock and receipts",
  links: "Links",
  assignments: "Assignments",
};
export const roleName = (role) => own(ROLES, role) ?? role;

// A field may come with its table's role, as in "orders.due".
export function fieldName(name) {
  const [role, field] = name.split(".");
  if (field) return `${fieldName(field)}, in ${roleName(role)}`;
  return own(FIELDS, name) ?? own(TABLE_FIELDS, name) ?? name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
}

// Each setting that has a field: its screen, its title, and its choices or a hint.
export const SETTINGS = {
  start: ["calendar", "Start"],
  hours: ["calendar", "Working hours", "Such as Mon-Fri 07:00-12:00,12:30-16:00, or 24/7"],
  holidays: ["calendar", "Holidays", "A country such as DE or US-CA, or dates such as 2027-01-01, 2027-04-02"],
  timezone: ["calendar", "Time zone", "Such as Europe/Berlin"],
  time_limit: ["calendar", "Seconds to search", "It ends sooner once a plan is proven best"],
  sheet: ["table", "Sheet of jobs"],
  unit: ["table", "Unit of plain numbers", { seconds: "Seconds", minutes: "Minutes", hours: "Hours", days: "Days", weeks: "Weeks" }],
  date_order: ["table", "Order of dates", { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }],
  decimal: ["table", "Decimal mark", { ".": "A point, as in 1.5", ",": "A comma, as in 1,5" }],
  late_cost: ["table", "Lateness costs", { flat: "Once, however late", "per-hour": "For each hour late", "per-day": "For each day late" }],
  late_time: ["calendar", "Hours that count as late", { working: "Working hours", elapsed: "Every hour, day and night" }],
  just_in_time: ["calendar", "Just in time: end this long before the date", "Such as 1d. Without it, all work starts as soon as it can"],
  several: ["table", "A list of resources means", { all: "All of them at once", any: "Any one of them" }],
  unassigned: ["table", "Rows with no resource", { anyone: "May go to anyone", nobody: "Need no resource" }],
  link_by: ["table", "Numbers among the links", { id: "They are ids", row: "They are row numbers", row0: "They are row numbers, from 0", step: "They are steps of the same order" }],
  starts: ["table", "Planned starts", { hold: "No job begins before its own", free: "Jobs may begin sooner" }],
  outline: ["table", "Parents are told by", { parent: "A column of parents", level: "A level", number: "Numbers like 1.2", indent: "Spaces before the name", sections: "Headings and dates", none: "Nothing: every row is work" }],
  equal_steps: ["table", "Two rows with one step number", { both: "Both are done, side by side", either: "Either one is done", together: "They are one step, on all their resources at once" }],
  calendars: ["calendar", "A Project file's own calendars", { read: "Use them", ignore: "Leave them unread" }],
  default_duration: ["table", "Duration where there is none", "Such as 4h or 1d"],
  point: ["table", "One story point takes", "Such as 3h"],
  due: ["table", "Due date where there is none", "Such as 2027-03-01"],
  encoding: ["table", "Text encoding", "Such as cp1250"],
};
export const STATES = { open: "Not begun", underway: "Under way", done: "Done" };
export const OTHER_FLAGS = { table: "the list beside a table's name", query: "a query", unused: "\u201cNot used\u201d in the \u201cRead as\u201d list", column: "the \u201cRead as\u201d list", priority: "the costs under \u201cMore ways to read it\u201d", count: "Units", shifts: "Own hours", away: "Days away", pin: "Pin", add: "Rush order", importance: "Priority", spread: "\u201cPlan with slack\u201d" };

// Words one setting, or one name's entry in it.
export function sayAnswer(name, value, key) {
  if (name === "columns") return value ? `\u201c${value}\u201d is: ${fieldName(key)}` : `No column is: ${fieldName(key)}`;
  if (name === "table") return sayRole(key, [value].flat().filter(Boolean));
  if (name === "query") return `${roleName(key)} by a query`;
  if (name === "unused") return `Leave \u201c${value}\u201d unread`;
  if (name === "status") return `\u201c${key}\u201d is: ${STATES[value]}`;
  if (name === "priority") return `\u201c${key}\u201d costs ${value}`;
  if (name === "links") return value ? `\u201c${value}\u201d lists links` : "No other sheet lists links";
  const [, title, choices] = own(SETTINGS, name) ?? [null, name];
  return `${title}: ${(typeof choices === "object" && own(choices, value)) || value}`;
}

function sayRole(role, titles) {
  if (!titles.length) return `No table is: ${roleName(role)}`;
  const quoted = titles.slice(0, 3).map((title) => `\u201c${title}\u201d`).join(", ");
  const more = titles.length > 3 ? ` and ${titles.length - 3} more` : "";
  return `${quoted}${more} ${titles.length > 1 ? "are" : "is"}: ${roleName(role)}`;
}

export const FORMATS = {
  ".xlsx": "Workbook, with a work list for each resource", ".html": "Report, as one page to share or print", ".csv": "Table",
  ".ics": "Calendar events", ".json": "For programs, and to check or start from", ".svg": "Picture that scales", ".png": "Picture",
};

export const resourceName = (id) => id || "All work";
