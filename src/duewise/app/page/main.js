// Starts the page.
import { calendarScreen } from "./calendar.js";
import { showField } from "./controls.js";
import { watchDrops } from "./files.js";
import { homeScreen, showHome } from "./home.js";
import { api, attempt } from "./parts.js";
import { planScreen } from "./plan.js";
import { take } from "./project.js";
import { STEPS, draw, screens, show, watchHands } from "./screen.js";
import { own, state } from "./state.js";
import { tableScreen } from "./table.js";

async function followAddress() {
  const [id, screen] = location.hash.slice(1).split("/");
  if (!/^\w+$/.test(id)) return showHome();
  try {
    if (id !== state.project?.id) take(await api("GET", `projects/${id}`));
  } catch (error) {
    if (error.status === 404) await showHome();
    throw error;
  }
  if (own(STEPS, screen)) show(screen);
  else show(state.project.plan ? "plan" : "table");
}

Object.assign(screens, {
  home: () => draw(homeScreen(state.home)),
  table: () => draw(tableScreen()),
  calendar: () => draw(calendarScreen()),
  plan: planScreen,
});
addEventListener("hashchange", () => attempt(followAddress));
addEventListener("field-wanted", (event) => showField(event.detail));
watchHands();
watchDrops();
attempt(followAddress);
