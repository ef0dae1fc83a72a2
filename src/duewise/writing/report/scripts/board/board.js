import { showChoices, watchControls } from "./controls.js";
import { lanesByOrder, lanesByUnit } from "./lanes.js";
import { Painter } from "./painter.js";
import { watchPointer } from "./pointer.js";
import { Viewport } from "./viewport.js";

const PRINTED = { width: 700, height: 900, sharpness: 3 };
const USUAL_FONT_SIZE = 16;
const LEAST_HEIGHT = 450;
/** The board takes at most this share of the window's height, so that the page can be scrolled past it. */
const WINDOW_SHARE = 0.8;

/** The planning board: a canvas with a lane for each unit, or for each order. */
export class Board {
  state = { by: "units", colour: "lateness", chosen: null, pointed: null, found: null, ghost: null };
  #isDrawDue = false;

  constructor(section, plan, hooks) {
    this.section = section;
    this.plan = plan;
    this.hooks = hooks;
    this.canvas = section.querySelector("canvas");
    this.view = new Viewport(plan.data);
    this.painter = new Painter(this.canvas, plan, this.view);
    this.layouts = { units: lanesByUnit(plan), orders: lanesByOrder(plan) };
    this.state.by = this.layouts.units.length > 1 ? "units" : "orders";
    if (hooks.view) this.#goOnFrom(hooks.view);
    this.view.lanes = this.layouts[this.state.by];
    watchPointer(this);
    watchControls(section, this);
    this.draw();
  }

  /** Return what the next plan's board needs to look the same. */
  currentView() {
    const { from, span, isZoomed, scroll } = this.view;
    return { by: this.state.by, colour: this.state.colour, from, span, isZoomed, scroll };
  }

  #goOnFrom({ by, colour, from, span, isZoomed, scroll }) {
    this.state.by = by;
    if (this.plan.data.family.texts.length > 1) this.state.colour = colour;
    if (isZoomed) this.view.show(from, span);
    this.view.scroll = scroll;
  }

  /** Change the state, and draw with the next frame. */
  update(changes = {}) {
    Object.assign(this.state, changes);
    if (!this.#isDrawDue) requestAnimationFrame(() => this.draw());
    this.#isDrawDue = true;
  }

  draw(isPrinting = false) {
    this.#isDrawDue = false;
    const { width, height, sharpness } = isPrinting ? PRINTED : this.#roomOnScreen();
    if (width === 0) return;
    const focus = this.state.pointed ?? this.state.chosen;
    this.view.fit(width, height);
    this.painter.draw({ ...this.state, focus }, sharpness);
    this.canvas.dataset.span = this.view.span;
    this.#tell(focus);
    showChoices(this.section, this.state);
  }

  /** How many pixels of the page one of the board's takes. It grows with the page's text, as on a wall screen. */
  get scale() {
    return parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_FONT_SIZE;
  }

  #roomOnScreen() {
    const { scale } = this;
    const height = Math.max(Math.round((WINDOW_SHARE * innerHeight) / scale), LEAST_HEIGHT);
    return { width: this.canvas.parentNode.clientWidth / scale, height, sharpness: devicePixelRatio * scale };
  }

  #tell(focus) {
    const detail = this.section.querySelector(".detail");
    if (this.state.ghost) detail.textContent = this.#sayDrop(this.state.ghost);
    else detail.textContent = focus === null ? detail.dataset.hint : this.plan.describe(focus);
  }

  #sayDrop({ job, start, resource }) {
    const { id, resources } = this.plan.data;
    const when = start === undefined ? "" : ` at ${this.plan.moment(start)}`;
    if (resource !== undefined) return `Let go to move ${id[job]} to ${resources[resource].id}${when}. Esc cancels.`;
    return when ? `Let go to pin ${id[job]}${when}. Esc cancels.` : `${id[job]} cannot be done there.`;
  }

  groupBy(by) {
    Object.assign(this.view, { lanes: this.layouts[by], scroll: 0 });
    this.update({ by });
  }

  /** Zoom around a time, or else around the chosen job or the middle. */
  zoom(factor, around) {
    const { from, span } = this.view;
    this.view.zoom(factor, around ?? this.plan.data.start[this.state.chosen] ?? from + span / 2);
    this.update();
  }

  choose(job) {
    if (job !== null) this.view.bringIntoView(job, this.plan.data.start[job]);
    this.update({ chosen: job, pointed: null });
  }

  /** Choose the next job, or with -1 the one before. After a search, only those that it found count. */
  step(direction) {
    const jobs = this.state.found ? [...this.state.found] : this.plan.jobs;
    if (jobs.length === 0) return;
    const place = jobs.indexOf(this.state.chosen);
    const next = place < 0 && direction < 0 ? -1 : place + direction;
    this.choose(jobs.at(next % jobs.length));
  }

  open(job) {
    this.choose(job);
    this.hooks.opened?.(job);
  }

  reveal(job) {
    this.section.scrollIntoView();
    this.open(job);
  }
}
