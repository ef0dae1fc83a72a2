"use strict";
// Users' text enters the page only through append(), which makes text nodes.
function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Fills in the sections of a report. With hooks, the plan can be worked on: opened(job) and dragged(job, start) are
// called, and signal says when the sections are gone.
function showReport(data, hooks = {}) {
  const everyJob = data.id.map((_, job) => job);
  const SHOWN_WHOLE = 50, PRINTED_WHOLE = 2000, PAGE = 25, HOUR = 3600, DAY = 24 * HOUR;
  const redraws = [];
  let printing = false;
  const listen = (name, action) => addEventListener(name, action, { signal: hooks.signal });

  const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });
  const number = (value) => (value === null ? "" : numbers.format(value));
  const span = (value) => number(value !== null && data.unit && Math.abs(value) > 0.01 ? +value.toFixed(2) : value);
  const nameOf = (job) => (data.name ? data.name[job] : "");
  const isLate = (job) => data.reason[job] > 0;

  // Dates are wall-clock seconds, so reading them as UTC shows the planner's own clock in any browser.
  function dateParts(seconds) {
    const [weekday, day, month, year, clock] = new Date(seconds * 1000).toUTCString().split(" ");
    return { day: `${weekday.slice(0, 3)} ${+day} ${month}`, short: `${+day} ${month}`, year, clock };
  }

  function moment(value) {
    if (value === null || !data.dated) return number(value);
    const { day, year, clock } = dateParts(value);
    return `${day} ${year}${clock === "23:59:59" ? "" : " " + clock.slice(0, 5)}`;
  }

  function roundStep(rough) {
    const power = 10 ** Math.floor(Math.log10(rough));
    return [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
  }

  function ticks(from, to, count, dated) {
    const rough = (to - from) / count;
    const dateSteps = [60, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
    const step = dated ? dateSteps.find((each) => each >= rough) || DAY * roundStep(rough / DAY) : roundStep(rough);
    const monday = dated ? 4 * DAY : 0, found = [];
    for (let n = Math.ceil((from - monday) / step); n * step + monday <= to; n++) {
      const at = n * step + monday, parts = dated && dateParts(at);
      const day = dated && (step > 14 * DAY ? `${parts.short} ${parts.year}` : parts.day);
      found.push([at, !dated ? number(at) : at % DAY ? parts.clock.slice(0, 5) : day]);
    }
    return found;
  }

  // Shows a list a page at a time, so that the page stays light at any size. Returns a function that sets the list.
  function paged(section, whole, draw) {
    const bar = section.querySelector(".pager"), where = make("span");
    const back = make("button", "", "Previous"), next = make("button", "", "Next"), slider = make("input");
    Object.assign(slider, { type: "range", min: 0, ariaLabel: "Page" });
    let jobs = [], page = 0;
    function show(wanted) {
      const size = jobs.length <= (printing ? PRINTED_WHOLE : whole) ? Math.max(jobs.length, 1) : PAGE;
      const last = Math.max(Math.ceil(jobs.length / size) - 1, 0), now = Math.min(Math.max(wanted, 0), last);
      const some = jobs.slice(now * size, (now + 1) * size);
      if (!printing) page = now;
      Object.assign(slider, { max: last, value: now });
      back.disabled = now === 0;
      next.disabled = now === last;
      where.textContent = jobs.length ? `${number(now * size + 1)} to ${number(now * size + some.length)} of ${number(jobs.length)}` : "No jobs.";
      if (!last || !bar.contains(slider)) bar.replaceChildren(...(last ? [back, slider, next, where] : jobs.length ? [] : [where]));
      draw(some);
    }
    back.onclick = () => show(page - 1);
    next.onclick = () => show(page + 1);
    slider.oninput = () => show(+slider.value);
    redraws.push(() => show(page));
    return (list) => { jobs = list; show(0); };
  }

  const crews = everyJob.map(() => []);
  data.stayJob.forEach((job, stay) => crews[job].push(data.lanes[data.stayLane[stay]]));
  const crewOf = (job) => crews[job].join(" + ");

  function matching(text) {
    const wanted = text.trim().toLowerCase();
    return (job) => `${data.id[job]} ${nameOf(job)} ${data.orders[data.order[job]]} ${crewOf(job)}`.toLowerCase().includes(wanted);
  }

  function describe(job) {
    const direct = data.needs[job].slice(0, 6).map((need) => data.id[need]), more = data.needs[job].length - direct.length;
    return [
      `${data.id[job]} ${nameOf(job)}`.trim() + `${data.load ? "" : `, on ${crewOf(job)}`}: ${moment(data.start[job])} to ${moment(data.finish[job])}.`,
      data.due[job] === null ? "" : `Due ${moment(data.due[job])}.`,
      isLate(job) ? `Late, at ${number(data.penalty[job])}. ${data.wordings[data.reason[job]]}.` : "",
      direct.length ? `Needs ${direct.join(", ")}${more ? ` and ${number(more)} more` : ""}.` : "",
    ].join(" ");
  }

  // board.js

  function drawLoad() {
    const chart = document.querySelector("#load .chart"), { times, demanded, planned } = data.load;
    const width = printing ? 700 : Math.max(chart.clientWidth, 280), height = 260, end = times.at(-1) || 1;
    const top = Math.max(end, demanded.at(-1)) * 1.04, left = 14 + 7 * number(Math.round(top)).length;
    const x = (value) => left + ((width - left - 8) * value) / end, y = (value) => 20 + (height - 44) * (1 - value / top);
    chart.innerHTML = '<svg role="img" aria-label="Work due by each date, against the time available"></svg>';
    const svg = chart.firstChild;
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    function add(tag, attributes, text = "") {
      const node = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
      for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
      node.textContent = text;
    }
    add("text", { x: 0, y: 11 }, data.unit);
    for (const [value, text] of ticks(0, top, 5, false)) {
      add("path", { class: "grid", d: `M${left} ${y(value)}H${width}` });
      add("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text);
    }
    const dateMarks = data.loadMarks.filter((_, index) => width > 600 || index % 2 === 0);
    const marks = data.dated ? dateMarks.map(([value, at]) => [value, moment(at).slice(0, -6)]) : ticks(0, end, width / 130, false);
    for (const [value, text] of marks) {
      add("text", { x: x(value), y: height - 6, "text-anchor": value === 0 ? "start" : value > 0.93 * end ? "end" : "middle" }, text);
    }
    let lastNumber = -Infinity;
    data.bottlenecks.forEach((value, index) => {
      lastNumber = Math.max(x(value) - 4, lastNumber + 10);
      add("path", { class: "neck", d: `M${x(value)} 18V${y(0)}` });
      add("text", { class: "number", x: Math.min(lastNumber, width - 9 * (data.bottlenecks.length - index)), y: 13 }, index + 1);
    });
    add("path", { class: "available", d: `M${x(0)} ${y(0)}L${x(end)} ${y(end)}` });
    for (const [name, values] of Object.entries({ planned, demanded })) {
      add("path", { class: name, d: `M${x(0)} ${y(0)}` + times.map((time, n) => `H${x(time)}V${y(values[n])}`).join("") });
    }
  }

  const inUnit = (title) => (data.unit ? `${title} (${data.unit})` : title);
  const timeKind = data.dated ? "" : "figure";
  const columns = {
    position: ["#", "figure", (job) => job + 1, number],
    id: ["Job", "text", (job) => data.id[job]],
    name: ["Name", "name", nameOf],
    crew: ["Resource", "text", crewOf],
    start: ["Start", timeKind, (job) => data.start[job], moment],
    finish: ["Finish", timeKind, (job) => data.finish[job], moment],
    due: ["Due", timeKind, (job) => data.due[job], moment],
    slack: [inUnit("Slack"), "figure", (job) => data.slack[job], span],
    lateBy: [inUnit("Late by"), "figure", (job) => -data.slack[job], span],
    penalty: ["Penalty", "figure", (job) => (data.due[job] === null ? null : data.penalty[job]), number],
    status: ["Late", "is-late", (job) => (isLate(job) ? "late" : "")],
    reason: ["Why", "name", (job) => data.wordings[data.reason[job]]],
  };
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a ?? Infinity) - (b ?? Infinity) || 0);

  function tableRow(job, keys) {
    const cells = keys.map((key) => {
      const [, kind, value, format = String] = columns[key];
      return make("td", kind, format(value(job)));
    });
    return Object.assign(make("tr", "", ...cells), { ondblclick: () => board.reveal(job) });
  }

  // One unit's work is shown at a time. Printing the lists hides all else, and gives each unit pages of its own.
  function workLists(section) {
    const [select, one, all] = section.querySelectorAll("select, button"), place = section.querySelector(".scroll");
    const keys = ["id", ...(data.name ? ["name"] : []), "start", "finish", "due", "status"], stays = data.lanes.map(() => []);
    data.stayJob.forEach((job, stay) => stays[data.stayLane[stay]].push(job));
    function list(lane, most) {
      const jobs = stays[lane], head = make("tr", "", ...keys.map((key) => make("th", "", columns[key][0])));
      const table = make("table", "", make("thead", "", head), make("tbody", "", ...jobs.slice(0, most).map((job) => tableRow(job, keys))));
      return make("div", "list", make("h3", "", data.lanes[lane]), table, jobs.length > most ? `${number(jobs.length - most)} more are printed.` : "");
    }
    function print(lanes) {
      place.replaceChildren(...lanes.map((lane) => list(lane, Infinity)));
      document.body.classList.add("lists-only");
      window.print();
    }
    select.append(...data.lanes.map((title, lane) => new Option(title, lane)));
    select.onchange = () => place.replaceChildren(list(+select.value, 15));
    one.onclick = () => print([+select.value]);
    all.onclick = () => print(data.lanes.map((_, lane) => lane));
    listen("afterprint", () => { document.body.classList.remove("lists-only"); select.onchange(); });
    select.onchange();
  }

  function sortableTable(section, keys, jobs, sortKey, direction) {
    const shown = keys.filter((key) => (key !== "name" || data.name) && (key !== "crew" || !data.load)), search = section.querySelector("input[type=search]");
    const body = make("tbody"), heads = shown.map((key) => {
      const head = make("th", columns[key][1] === "figure" ? "figure" : "", make("button", "", columns[key][0]));
      head.onclick = () => { direction = key === sortKey ? -direction : 1; sortKey = key; update(); };
      return head;
    });
    section.querySelector("table").append(make("thead", "", make("tr", "", ...heads)), body);
    const setList = paged(section, SHOWN_WHOLE, (some) => body.replaceChildren(...some.map((job) => tableRow(job, shown))));
    function update() {
      const value = columns[sortKey][2];
      heads.forEach((head, index) => { head.ariaSort = shown[index] !== sortKey ? "none" : direction > 0 ? "ascending" : "descending"; });
      const found = search?.value ? jobs.filter(matching(search.value)) : [...jobs];
      setList(found.sort((a, b) => direction * compare(value(a), value(b))));
    }
    if (search) search.oninput = update;
    update();
  }

  const board = planningBoard(document.getElementById("board"));
  if (data.load) {
    redraws.push(drawLoad);
    drawLoad();
  } else workLists(document.getElementById("lists"));
  for (const cell of document.querySelectorAll("#heat td")) {
    cell.style.setProperty("--busy", cell.dataset.busy);
    cell.style.setProperty("--price", `${cell.dataset.price}%`);
  }
  const lateSection = document.getElementById("late");
  if (lateSection) sortableTable(lateSection, ["id", "name", "due", "lateBy", "penalty", "reason"], everyJob.filter(isLate), "penalty", -1);
  sortableTable(document.getElementById("jobs"), ["position", "id", "name", "crew", "start", "finish", "due", "slack", "penalty", "status"], everyJob, "position", 1);

  let drawnWidth = innerWidth;
  function redraw() {
    drawnWidth = innerWidth;
    for (const each of redraws) each();
  }
  listen("resize", () => innerWidth !== drawnWidth && redraw());
  listen("beforeprint", () => { printing = true; redraw(); });
  listen("afterprint", () => { printing = false; redraw(); });
  return { ...board, redraw, describe };
}
