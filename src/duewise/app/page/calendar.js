// When work happens, and who or what does it.
import { make } from "../../writing/report/scripts/dom.js";
import { planButton, settingField } from "./controls.js";
import { button, el, fault, field, grid, heading, para, row, withSetting } from "./parts.js";
import { save } from "./project.js";
import { go } from "./screen.js";
import { own, state } from "./state.js";
import { withoutFile } from "./table.js";
import { resourceName } from "./words.js";

function resourceRow({ id, count, hours, away }, place) {
  const { settings } = state.project, dated = state.calendar;
  const input = (name, title, placeholder, className = "control") => {
    const control = el("input", className, { id: `${name}-${place}`, value: own(settings[name], id) ?? "", placeholder, ariaLabel: `${title} of ${resourceName(id)}` });
    return Object.assign(control, { onchange: () => save((old) => withSetting(old, name, control.value.trim() || null, id)) });
  };
  const cells = [make("b", "", resourceName(id)), input("count", "Units", count, "control narrow")];
  const days = away.length > 0 && make("span", "soft", ` Away: ${away.slice(0, 3).join(", ")}${away.length > 3 ? ` and ${away.length - 3} more` : ""}`);
  return dated ? [...cells, input("shifts", "Own hours", hours ?? "The working hours"), [input("away", "Days away", ""), days]] : cells;
}

function startField() {
  const start = state.project.settings.start ?? "", known = /^\d{4}-\d\d-\d\d/.test(start) ? start : state.calendar?.start ?? "";
  const value = known.length === 10 ? `${known}T00:00` : known.slice(0, 16), control = el("input", "", { id: "setting-start", type: "datetime-local", value });
  const set = (when) => save((settings) => withSetting(settings, "start", when));
  // A date changes with each digit that is typed, so it is taken only when the field is left.
  control.onblur = () => { if (control.isConnected && !state.drawing && control.value !== value) set(control.value || null); };
  control.onkeydown = (event) => { if (event.key === "Enter") control.onblur(); };
  const box = field("Start", control);
  box.append(el("span", "soft", {}, "When work begins. ", button("Start now", () => set("now"), "link")));
  return box;
}

export function calendarScreen() {
  const { inspection, preview } = state.project, { calendar, resources } = state;
  const asked = inspection.questions.length > 0;
  return [
    heading(1, "When is work done, and by whom?"),
    inspection.errors.length > 0 && fault(inspection.errors.map(withoutFile).join("\n")),
    asked && para("caveat", "The table still has questions. ", button("Answer them", () => go("table"), "link")),
    preview && row(calendar ? "Grey values hold unless you type another." : "The table has no dates, so times are plain numbers from 0. Set a start to plan on a calendar.", el("span", "last", {}, planButton())),
    el("div", "fields", {}, startField(), settingField("hours", calendar?.hours), settingField("holidays", "None"), settingField("timezone", calendar?.local_zone ?? ""), calendar && settingField("late_time"), settingField("just_in_time"), settingField("time_limit", "10"), state.project.inspection.tool === "Microsoft Project" && settingField("calendars")),
    resources.length > 0 && [
      heading(2, "Machines and people"),
      para("soft", "Units work side by side: two units do two jobs at once.", calendar && " Write days away like 2027-01-14; 2027-02-01..2027-02-05; 2027-02-08 10:00..14:00."),
      grid("", ["Resource", "Units", ...(calendar ? ["Own hours", "Days away"] : [])], resources.map(resourceRow)),
    ],
  ];
}
