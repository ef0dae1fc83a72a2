import { dateMarks, numberMarks } from "../axis.js";
import { dateParts, number } from "../format.js";
import { colourings, paletteOf } from "./colours.js";
import { AXIS_HEIGHT, LETTER_WIDTH } from "./viewport.js";

const DIMMED = 0.3;
const PHONE_WIDTH = 500;
const LEAST_LABEL_WIDTH = 8;
/** A label is cut no shorter than this. Ids begin alike, so they need more letters than words do. */
const LEAST_LETTERS = { ofAnId: 12, ofAWord: 5 };
const MARK_SPACING = 95;

function fitted(text, room) {
  const letters = Math.floor(room / LETTER_WIDTH);
  return text.length <= letters ? text : `${text.slice(0, Math.max(letters - 1, 0))}\u2026`;
}

/** Return the first of some texts that fits whole, or of which enough fits to tell what it is. */
function labelOf(texts, room) {
  const letters = Math.floor(room / LETTER_WIDTH);
  const least = (text) => (/^\P{L}*\p{L}{4}/u.test(text) ? LEAST_LETTERS.ofAWord : LEAST_LETTERS.ofAnId);
  const chosen = texts.find((text) => letters >= Math.min(text.length, least(text)));
  return fitted(chosen ?? "", room);
}

/** Colour alone must not say that something is late or at risk. */
function flagged(text, isLate, isAtRisk) {
  if (isLate) return `! ${text}`;
  return isAtRisk ? `? ${text}` : text;
}

/** Draws the part of the board that is in view. */
export class Painter {
  #scene = null;
  #labels = [];

  constructor(canvas, plan, viewport) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.plan = plan;
    this.view = viewport;
    this.palette = paletteOf(canvas);
    this.colourings = colourings(plan, this.palette);
    this.pins = new Set(plan.data.pins);
  }

  /** Draw a scene: { by, colour, focus, found, ghost }. The order of the job in focus is lit. */
  draw(scene, sharpness) {
    const { pen, view } = this;
    const litOrder = scene.focus === null ? null : this.plan.data.order[scene.focus];
    this.#scene = { ...scene, litOrder };
    this.#labels = [];
    Object.assign(this.canvas, { width: view.width * sharpness, height: view.height * sharpness });
    pen.scale(sharpness, sharpness);
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
    for (const [lane, top] of view.visibleLanes()) {
      this.#drawBars(lane, top);
      this.#drawBreaks(lane, top);
      this.#drawDueDates(lane, top);
      this.#drawTitle(lane, top);
    }
    this.#drawLabels();
    if (scene.ghost) this.#drawGhost(scene.ghost);
    this.#drawAxis();
    this.#drawScrollBar();
  }

  /** Fill a box, as far as it lies to the right of the titles. */
  #fill(colour, left, right, top, height) {
    const from = Math.max(left, this.view.left);
    const to = Math.min(right, this.view.width);
    if (to < from) return;
    this.pen.fillStyle = colour;
    this.pen.fillRect(from, top, Math.max(to - from, 1), height);
  }

  #isLit = (job) => this.plan.data.order[job] === this.#scene.litOrder || Boolean(this.#scene.found?.has(job));

  #drawBars(lane, top) {
    const { pen, view } = this;
    const isAnyLit = this.#scene.litOrder !== null || this.#scene.found !== null;
    let paintedTo = -Infinity;
    for (const bar of lane.bars) {
      if (bar.start - bar.setup > view.to || bar.finish < view.from) continue;
      const isLit = isAnyLit && bar.jobs.some(this.#isLit);
      const right = view.x(bar.finish);
      const isPixelTaken = right - paintedTo < 1 && right - view.x(bar.start) < 1;
      if (isPixelTaken && !isLit) continue;
      paintedTo = right;
      pen.globalAlpha = isAnyLit && !isLit ? DIMMED : 1;
      this.#drawBar(bar, top, isLit);
      if (pen.globalAlpha === 1) this.#noteLabel(bar, top);
    }
    pen.globalAlpha = 1;
  }

  #drawBar(bar, top, isLit) {
    const { palette, view } = this;
    const { rowHeight } = view;
    const left = view.x(bar.start);
    const right = view.x(bar.finish);
    if (bar.setup) this.#fill(palette.setup, view.x(bar.start - bar.setup), left, top + rowHeight / 2 - 3, 6);
    if (isLit) {
      const frame = bar.jobs.includes(this.#scene.focus) ? palette.ink : palette.lit;
      this.#fill(frame, left - 2, right + 2, top + 1, rowHeight - 2);
    }
    const gap = right - left > 4 ? 1 : 0;
    const stripe = (rowHeight - 6) / bar.jobs.length;
    const seam = bar.jobs.length > 1 && stripe > 3 ? 0.5 : 0;
    const colourOf = this.colourings[this.#scene.colour];
    bar.jobs.forEach((job, place) =>
      this.#fill(colourOf(job), left, right - gap, top + 3 + place * stripe, stripe - seam),
    );
    if (bar.jobs.some((job) => this.pins.has(job))) this.#fill(palette.ink, left - 1, left + 3, top, rowHeight);
  }

  #noteLabel({ jobs, start, finish, amount }, top) {
    const { plan, view } = this;
    const left = Math.max(view.x(start), view.left);
    const room = Math.min(view.x(finish), view.width) - left - 6;
    if (room <= LEAST_LABEL_WIDTH) return;
    const titleOf = (job) => (this.#scene.by === "orders" && plan.nameOf(job)) || plan.data.id[job];
    const taken = amount === 1 ? "" : `${number(amount)}\u00d7 `;
    const titles = [taken + jobs.map(titleOf).join(" + "), ""];
    if (this.#scene.by === "units" && jobs.length === 1) titles.splice(1, 0, plan.orderOf(jobs[0]));
    const texts = titles.map((title) => flagged(title, jobs.some(plan.isLate), jobs.some(plan.isAtRisk)).trim());
    this.#labels.push([labelOf(texts, room), left + 4, top + view.rowHeight / 2]);
  }

  #drawLabels() {
    const { pen } = this;
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: this.palette.ghost, lineWidth: 2.5, lineJoin: "round" });
    for (const label of this.#labels) {
      pen.strokeText(...label);
      pen.fillText(...label);
    }
  }

  #drawBreaks(lane, top) {
    const { x, rowHeight } = this.view;
    for (const [begin, end] of lane.breaks) {
      if (x(end) - x(begin) > 2) this.#fill(this.palette.off, x(begin), x(end), top, rowHeight);
    }
  }

  #drawDueDates(lane, top) {
    const { due, order } = this.plan.data;
    const { by, litOrder } = this.#scene;
    if (by === "units" && litOrder === null) return;
    this.pen.fillStyle = this.palette.ink;
    for (const job of lane.bars.flatMap((bar) => bar.jobs)) {
      const isWanted = due[job] !== null && (by === "orders" || order[job] === litOrder);
      const x = this.view.x(due[job]);
      if (!isWanted || x < this.view.left) continue;
      this.pen.fill(new Path2D(`M${x} ${top + this.view.rowHeight / 2 - 5}l5 5l-5 5l-5 -5z`));
    }
  }

  /** While a job is dragged, the titles of the lanes that may take it are lit. */
  #drawTitle(lane, top) {
    const { pen, palette, view } = this;
    if (this.#scene.ghost?.targets.includes(lane.resource)) {
      pen.fillStyle = palette.lit;
      pen.fillRect(0, top + 1, view.left - 2, view.rowHeight - 2);
    }
    pen.fillStyle = palette.rule;
    pen.fillRect(0, top + view.rowHeight - 0.5, view.width, 0.5);
    pen.fillStyle = lane.isLate ? palette.late : palette.ink;
    pen.fillText(fitted(flagged(lane.title, lane.isLate, lane.isAtRisk), view.left - 8), 2, top + view.rowHeight / 2);
  }

  #drawGhost({ job, start, place }) {
    const { palette, view } = this;
    const { data } = this.plan;
    const left = view.x(start ?? data.start[job]);
    const width = view.x(data.finish[job]) - view.x(data.start[job]);
    this.#fill(palette.ghost, left, left + width, view.topOf(place), view.rowHeight);
    if (start !== undefined) this.#fill(palette.ink, left, left + 1, AXIS_HEIGHT, view.height);
  }

  #drawAxis() {
    const { pen, view } = this;
    const { dated } = this.plan.data;
    const isPhone = view.width < PHONE_WIDTH;
    pen.clearRect(0, 0, view.width, AXIS_HEIGHT);
    pen.fillStyle = this.palette.soft;
    if (dated) {
      const { short, year } = dateParts(Math.max(view.from, view.first));
      pen.fillText(fitted(`${short} ${year}`, view.left - 4), 2, AXIS_HEIGHT / 2);
    }
    const count = Math.max((view.width - view.left) / MARK_SPACING, isPhone ? 5 : 2);
    let writtenTo = 0;
    for (const [time, fullText] of (dated ? dateMarks : numberMarks)(view.from, view.to, count)) {
      const x = view.x(time);
      const text = isPhone ? fullText.replace(/^\p{L}+ /u, "") : fullText;
      const right = x + LETTER_WIDTH * text.length;
      if (x < writtenTo) continue;
      pen.fillRect(x, 6, 0.5, AXIS_HEIGHT - 6);
      if (right >= view.width) continue;
      pen.fillText(text, x + 3, AXIS_HEIGHT / 2);
      writtenTo = right;
    }
  }

  #drawScrollBar() {
    const { width, height, fullHeight, scroll } = this.view;
    if (fullHeight <= height) return;
    const visible = height - AXIS_HEIGHT;
    const share = visible / (fullHeight - AXIS_HEIGHT);
    this.pen.fillRect(width - 4, AXIS_HEIGHT + share * scroll, 4, Math.max(share * visible, 12));
  }
}
