// For one resource: the work that is due by each date, against the time that there is.
import { numberMarks } from "./axis.js";
import { dateParts, number } from "./format.js";

const HEIGHT = 260;
const PRINTED_WIDTH = 700;
const LEAST_WIDTH = 280;
const LETTER = 7;

function add(svg, tag, attributes, text = "") {
  const node = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
}

function scalesOf({ times, demanded }, width) {
  const end = times.at(-1) || 1;
  const top = 1.04 * Math.max(end, demanded.at(-1));
  const left = LETTER * (2 + number(Math.round(top)).length);
  const x = (time) => left + ((width - left - 8) * time) / end;
  const y = (work) => 20 + (HEIGHT - 44) * (1 - work / top);
  return { width, end, top, left, x, y };
}

function timeMarks(data, { width, end }) {
  if (!data.dated) return numberMarks(0, end, width / 130);
  const fitting = data.loadMarks.filter((_, place) => width > 600 || place % 2 === 0);
  return fitting.map(([time, when]) => {
    const { day, year } = dateParts(when);
    return [time, `${day} ${year}`];
  });
}

function drawAxes(svg, data, scales) {
  const { width, end, top, left, x, y } = scales;
  add(svg, "text", { x: 0, y: 11 }, data.unit);
  for (const [work, text] of numberMarks(0, top, 5)) {
    add(svg, "path", { class: "grid", d: `M${left} ${y(work)}H${width}` });
    add(svg, "text", { x: left - 6, y: y(work) + 4, "text-anchor": "end" }, text);
  }
  for (const [time, text] of timeMarks(data, scales)) {
    let anchor = "middle";
    if (time === 0) anchor = "start";
    else if (time > 0.93 * end) anchor = "end";
    add(svg, "text", { x: x(time), y: HEIGHT - 6, "text-anchor": anchor }, text);
  }
}

function drawBottlenecks(svg, times, { width, x, y }) {
  let numberAt = -Infinity;
  times.forEach((time, place) => {
    numberAt = Math.max(x(time) - 4, numberAt + 10);
    const roomForTheRest = width - 9 * (times.length - place);
    add(svg, "path", { class: "neck", d: `M${x(time)} 18V${y(0)}` });
    add(svg, "text", { class: "number", x: Math.min(numberAt, roomForTheRest), y: 13 }, place + 1);
  });
}

function drawCurves(svg, { times, planned, demanded }, { end, x, y }) {
  const origin = `M${x(0)} ${y(0)}`;
  add(svg, "path", { class: "available", d: `${origin}L${x(end)} ${y(end)}` });
  for (const [name, work] of Object.entries({ planned, demanded })) {
    const steps = times.map((time, place) => `H${x(time)}V${y(work[place])}`);
    add(svg, "path", { class: name, d: origin + steps.join("") });
  }
}

export function drawLoad(chart, data, isPrinting) {
  const width = isPrinting ? PRINTED_WIDTH : Math.max(chart.clientWidth, LEAST_WIDTH);
  const scales = scalesOf(data.load, width);
  chart.innerHTML = '<svg role="img" aria-label="Work due by each date, against the time available"></svg>';
  const svg = chart.firstChild;
  svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
  drawAxes(svg, data, scales);
  drawBottlenecks(svg, data.bottlenecks, scales);
  drawCurves(svg, data.load, scales);
}
