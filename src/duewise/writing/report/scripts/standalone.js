// Starts a report that is a file of its own.
import { Plan } from "./plan.js";
import { showReport } from "./report.js";

const data = JSON.parse(document.getElementById("data").textContent);
window.report = showReport(new Plan(data));
