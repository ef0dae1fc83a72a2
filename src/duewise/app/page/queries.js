// Tables that are made by SQL over the sheets and files.
import { make } from "../../writing/report/scripts/dom.js";
import { ask, button, el, field, heading, row, select, withSetting } from "./parts.js";
import { save } from "./project.js";
import { own, state } from "./state.js";
import { ROLES, roleName } from "./words.js";

export function askQuery(role = "orders") {
  const picker = select(Object.entries(ROLES), role);
  const text = el("textarea", "", { rows: 8, required: true, spellcheck: false });
  text.value = own(state.project.settings.query, role) ?? "";
  const keep = () => {
    save((settings) => withSetting(settings, "query", text.value, picker.value));
  };
  ask("Make a table by a query", "Use this query", keep,
    field("The table of", picker),
    field("SQL", text, "Sheets go by their titles, and files by their names without the ending."));
}

export function querySection() {
  const queries = Object.entries(state.project.settings.query ?? {}).filter(([, sql]) => sql.trim());
  const remove = (role) => save((settings) => withSetting(settings, "query", null, role));
  const shown = ([role, sql]) => [
    row(
      make("b", "", roleName(role)),
      Object.assign(button("Change", () => askQuery(role), "link"), { ariaLabel: `Change the query for ${role}` }),
      Object.assign(button("Remove", () => remove(role), "link"), { ariaLabel: `Remove the query for ${role}` }),
    ),
    make("pre", "", sql),
  ];
  return queries.length > 0 && [heading(2, "Tables that queries make"), queries.map(shown)];
}
