// The planning board: a canvas with a lane for each unit, or a row for each order. It draws only what is in view.
function planningBoard(section) {
  // Jobs that take no unit, such as outside steps, may overlap. They get a few lanes, so that each can be seen.
  function stacked({ title, bars }) {
    const MOST_LANES = 6;
    const stack = [];
    for (const bar of bars) {
      const isFree = (lane) => data.finish[lane.bars.at(-1)[0]] <= data.start[bar[0]];
      const lane = stack.find(isFree) ?? stack[MOST_LANES - 1];
      if (lane) lane.bars.push(bar);
      else stack.push({ title, bars: [bar] });
    }
    return stack;
  }

  const canvas = section.querySelector("canvas"), pen = canvas.getContext("2d"), detail = section.querySelector(".detail");
  const AXIS = 24, MAX_HEIGHT = 560, ink = (name) => getComputedStyle(section).getPropertyValue(`--${name}`);
  const colours = Object.fromEntries(["ink", "soft", "rule", "ok", "late", "lit", "setup"].map((name) => [name, ink(name)]));
  const first = data.start.reduce((a, b) => Math.min(a, b), data.origin), last = data.finish.reduce((a, b) => Math.max(a, b), first);
  const whole = last - first || (data.dated ? HOUR : 1), narrowest = data.dated ? Math.min(HOUR, whole) : whole / 1e5;
  const lateOrders = new Set(everyJob.filter(isLate).map((job) => data.order[job])), pins = new Set(data.pins);
  const layouts = {
    units: data.lanes.map((title) => ({ title, bars: [] })),
    orders: data.orders.map((title, order) => ({ title, bars: [], late: lateOrders.has(order) })),
  };
  data.stayJob.forEach((job, stay) => layouts.units[data.stayLane[stay]].bars.push([job, data.staySetup[stay]]));
  layouts.units = layouts.units.flatMap(stacked);
  for (const job of everyJob) layouts.orders[data.order[job]].bars.push([job, 0]);
  const view = { by: data.lanes.length > 1 ? "units" : "orders", from: 0, to: 1, top: 0, chosen: null, pointed: null, found: null };
  let width = 0, height = 0, label = 0, row = 0, waiting = false;
  const lanes = () => layouts[view.by];
  const x = (time) => label + ((width - label) * (time - view.from)) / (view.to - view.from);
  const timeAt = (left) => view.from + ((left - label) * (view.to - view.from)) / (width - label);

  function fitted(text, room) {
    const letters = Math.floor(room / 6.6);
    return text.length <= letters ? text : text.slice(0, Math.max(letters - 1, 0)) + "\u2026";
  }

  function paint(colour, left, top, right, tall) {
    const from = Math.max(left, label);
    pen.fillStyle = colour;
    if (right > label && from < width) pen.fillRect(from, top, Math.max(Math.min(right, width) - from, 1), tall);
  }

  function drawLane({ bars }, top, lit, labels) {
    let drawnTo = -Infinity;
    for (const [job, setup] of bars) {
      if (data.start[job] - setup > view.to || data.finish[job] < view.from) continue;
      const left = x(data.start[job]), right = x(data.finish[job]), shining = data.order[job] === lit || view.found?.has(job);
      const late = lateOrders.has(data.order[job]), marked = job === (view.pointed ?? view.chosen);
      if (right - drawnTo < 1 && right - left < 1 && !shining) continue; // Its pixel is already painted.
      drawnTo = right;
      pen.globalAlpha = (lit !== null || view.found) && !shining ? 0.3 : 1;
      if (setup) paint(colours.setup, x(data.start[job] - setup), top + row / 2 - 3, left, 6);
      if (shining) paint(marked ? colours.ink : colours.lit, left - 2, top + 1, right + 2, row - 2);
      paint(isLate(job) ? colours.late : late ? "#d9826b" : colours.ok, left, top + 3, right - (right - left > 4), row - 6);
      if (pins.has(job)) paint(colours.ink, left - 1, top, left + 3, row);
      const room = Math.min(right, width) - Math.max(left, label) - 6, text = view.by === "orders" ? nameOf(job) || data.id[job] : data.id[job];
      if (room > 30 && pen.globalAlpha === 1) labels.push([fitted((isLate(job) ? "! " : "") + text, room), Math.max(left, label) + 4, top + row / 2]);
    }
    pen.globalAlpha = 1;
    pen.fillStyle = colours.ink;
    for (const [job] of bars) {
      const at = x(data.due[job]), middle = top + row / 2;
      if (data.due[job] === null || at < label || (view.by === "units" && data.order[job] !== lit)) continue;
      pen.fill(new Path2D(`M${at} ${middle - 5}l5 5l-5 5l-5 -5z`));
    }
  }

  function draw() {
    waiting = false;
    width = printing ? 700 : canvas.parentNode.clientWidth;
    label = Math.min(width / 4, 16 + 6.6 * lanes().reduce((most, lane) => Math.max(most, lane.title.length + 2), 6));
    row = lanes().length <= 14 ? 30 : 18;
    height = Math.min(AXIS + row * Math.max(lanes().length, 1), printing ? 900 : MAX_HEIGHT);
    view.top = Math.min(Math.max(view.top, 0), Math.max(AXIS + row * lanes().length - height, 0));
    const sharp = printing ? 3 : devicePixelRatio, focus = view.pointed ?? view.chosen, lit = focus === null ? null : data.order[focus];
    Object.assign(canvas, { width: width * sharp, height: height * sharp });
    pen.scale(sharp, sharp);
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
    const shown = lanes().map((lane, place) => [lane, AXIS + place * row - view.top]).filter(([, top]) => top > AXIS - row && top < height);
    const labels = [];
    for (const [lane, top] of shown) drawLane(lane, top, lit, labels);
    for (const [lane, top] of shown) {
      const breaks = data.breaks[view.by === "units" ? data.laneBreaks[data.lanes.indexOf(lane.title)] : 0] ?? [];
      const showing = view.by === "units" || data.breaks.length === 1;
      for (const [begin, end] of showing ? breaks : []) if (x(end) - x(begin) > 2) paint("rgb(226 230 235 / 62%)", x(begin), top, x(end), row);
      pen.fillStyle = colours.rule;
      pen.fillRect(0, top + row - 0.5, width, 0.5);
      pen.fillStyle = lane.late ? colours.late : colours.ink;
      pen.fillText(fitted((lane.late ? "! " : "") + lane.title, label - 8), 2, top + row / 2);
    }
    if (view.ghost) {
      const { job, start, top } = view.ghost, left = x(start);
      paint("rgb(28 39 51 / 55%)", left, top, left + x(data.finish[job]) - x(data.start[job]), row);
      paint(colours.ink, left, AXIS, left + 1, height);
    }
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: "rgb(28 39 51 / 70%)", lineWidth: 2.5, lineJoin: "round" });
    for (const each of labels) { pen.strokeText(...each); pen.fillText(...each); }
    pen.clearRect(0, 0, width, AXIS);
    pen.fillStyle = colours.soft;
    if (data.dated) pen.fillText(fitted(`${dateParts(timeAt(label + 20)).short} ${dateParts(view.from).year}`, label - 4), 2, AXIS / 2);
    for (const [time, text] of ticks(view.from, view.to, Math.max(2, (width - label) / 95, width < 500 ? 4 : 0), data.dated)) {
      pen.fillRect(x(time), 6, 0.5, AXIS - 6);
      const short = width < 500 ? text.replace(/^\p{L}+ /u, "") : text;
      if (x(time) + 6 * short.length < width) pen.fillText(short, x(time) + 3, AXIS / 2);
    }
    const total = row * lanes().length, visible = height - AXIS;
    if (total > visible) pen.fillRect(width - 4, AXIS + (visible * view.top) / total, 4, Math.max((visible * visible) / total, 12));
    canvas.dataset.span = view.to - view.from;
    if (view.ghost) detail.textContent = `Let go to pin ${data.id[view.ghost.job]} at ${moment(view.ghost.start)}. Esc cancels.`;
    else detail.textContent = focus === null ? detail.dataset.hint : describe(focus);
    for (const button of section.querySelectorAll("[data-by]")) button.ariaPressed = button.dataset.by === view.by;
  }

  function later() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function show(from, span) {
    const size = Math.min(Math.max(span, narrowest), whole * 1.06);
    view.from = Math.min(Math.max(from, first - whole * 0.01), last + whole * 0.05 - size);
    view.to = view.from + size;
    later();
  }

  function zoom(factor, around = view.chosen === null ? (view.from + view.to) / 2 : data.start[view.chosen]) {
    const span = view.to - view.from, size = Math.max(span * factor, narrowest);
    show(around - ((around - view.from) * size) / span, size);
  }

  function choose(job) {
    Object.assign(view, { chosen: job, pointed: null });
    if (job === null) return later();
    const place = lanes().findIndex((lane) => lane.bars.some(([own]) => own === job)), span = view.to - view.from;
    if (place * row < view.top || (place + 1) * row > view.top + height - AXIS) view.top = place * row - height / 2;
    show(data.start[job] < view.from || data.start[job] > view.to ? data.start[job] - span / 3 : view.from, span);
  }

  function jobAt({ offsetX, offsetY }) {
    const bars = (offsetY > AXIS && offsetX > label && lanes()[Math.floor((offsetY - AXIS + view.top) / row)]?.bars) || [];
    return bars.find(([job]) => x(data.start[job]) - 2 <= offsetX && offsetX <= x(data.finish[job]) + 2)?.[0] ?? null;
  }

  function open(job) {
    choose(job);
    hooks.opened?.(job);
  }

  function snapped(time) {
    const step = data.dated ? HOUR / 4 : data.start.every(Number.isInteger) ? 1 : 0.01;
    return Math.max(+(Math.round(time / step) * step).toFixed(2), data.origin);
  }

  let grip = null;
  const moved = (event) => Math.hypot(event.clientX - grip.x, event.clientY - grip.y) >= 4;
  canvas.onpointerdown = (event) => {
    const lane = Math.floor((event.offsetY - AXIS + view.top) / row), job = hooks.dragged && event.pointerType !== "touch" ? jobAt(event) : null;
    grip = { ...view, x: event.clientX, y: event.clientY, job, laneTop: AXIS + lane * row - view.top };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!grip) { view.pointed = jobAt(event); return later(); }
    if (grip.job !== null) {
      const start = snapped(data.start[grip.job] + timeAt(event.clientX) - timeAt(grip.x));
      view.ghost = moved(event) ? { job: grip.job, start, top: grip.laneTop } : null;
      return later();
    }
    view.top = grip.top - event.clientY + grip.y;
    show(grip.from - ((event.clientX - grip.x) * (grip.to - grip.from)) / (width - label), grip.to - grip.from);
  };
  canvas.onpointerup = (event) => {
    if (grip && !moved(event)) open(jobAt(event));
    else if (view.ghost) hooks.dragged(view.ghost.job, view.ghost.start);
    grip = view.ghost = null;
    later();
  };
  canvas.onpointerleave = canvas.onpointercancel = () => { grip = view.pointed = view.ghost = null; later(); };
  canvas.ondblclick = (event) => zoom(0.4, timeAt(event.offsetX));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== canvas) return;
    event.preventDefault();
    zoom(Math.exp(Math.max(-0.5, Math.min(event.deltaY / 200, 0.5))), timeAt(event.offsetX));
  };
  const pan = (share) => show(view.from + share * (view.to - view.from), view.to - view.from);
  const scroll = (rows) => { view.top += rows * row; later(); };
  const step = (by) => {
    const jobs = view.found ? [...view.found] : everyJob, at = jobs.indexOf(view.chosen);
    if (jobs.length) choose(jobs.at((at < 0 && by < 0 ? -1 : at + by) % jobs.length));
  };
  const actions = {
    "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), 0: () => show(-Infinity, Infinity),
    ArrowLeft: () => pan(-0.2), ArrowRight: () => pan(0.2), ArrowUp: () => scroll(-3), ArrowDown: () => scroll(3),
    n: () => step(1), p: () => step(-1), Enter: () => open(view.chosen),
    Escape: () => { grip = view.ghost = null; choose(null); },
  };
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  };
  for (const button of section.querySelectorAll("button")) {
    button.onclick = actions[button.dataset.key] ?? (() => { Object.assign(view, { by: button.dataset.by, top: 0 }); later(); });
  }
  const search = section.querySelector("input");
  search.oninput = () => {
    view.found = search.value.trim() ? new Set(everyJob.filter(matching(search.value))) : null;
    choose(view.found?.values().next().value ?? null);
    section.querySelector("output").textContent = view.found ? `${number(view.found.size)} found` : "";
  };
  search.onkeydown = (event) => { if (event.key === "Enter") step(1); };
  redraws.push(draw);
  if (hooks.view) view.by = hooks.view.by;
  if (hooks.view?.zoomed) show(hooks.view.from, hooks.view.to - hooks.view.from);
  else actions[0]();
  draw();
  return {
    choose,
    reveal: (job) => { section.scrollIntoView(); open(job); },
    view: () => ({ ...view, zoomed: view.to - view.from < whole }),
  };
}
