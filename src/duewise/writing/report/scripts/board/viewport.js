import { HOUR } from "../format.js";

export const AXIS_HEIGHT = 24;
export const LETTER_WIDTH = 6.6;
/** The corner above the titles has a date. */
const DATE_LETTERS = 11;
const TALL_ROW = 30;
const LOW_ROW = 18;
/** How near to a bar, in pixels, the pointer must be. */
const REACH = 2;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** Which part of the plan is in view, and where on the canvas each time and lane is. */
export class Viewport {
  lanes = [];
  scroll = 0;

  constructor(data) {
    this.first = data.start.reduce((least, time) => Math.min(least, time), data.origin);
    this.last = data.finish.reduce((most, time) => Math.max(most, time), this.first);
    this.whole = this.last - this.first || (data.dated ? HOUR : 1);
    this.narrowest = data.dated ? Math.min(HOUR, this.whole) : this.whole / 1e5;
    this.showAll();
  }

  get to() {
    return this.from + this.span;
  }

  get isZoomed() {
    return this.span < this.whole;
  }

  /** Take a size, and share it out between the lanes. */
  fit(width, mostHeight) {
    const letters = this.lanes.reduce((most, lane) => Math.max(most, lane.title.length + 2), DATE_LETTERS);
    this.width = width;
    this.left = Math.min(width / 4, 16 + LETTER_WIDTH * letters);
    this.rowHeight = AXIS_HEIGHT + TALL_ROW * this.lanes.length <= mostHeight ? TALL_ROW : LOW_ROW;
    this.fullHeight = AXIS_HEIGHT + this.rowHeight * Math.max(this.lanes.length, 1);
    this.height = Math.min(this.fullHeight, mostHeight);
    this.scroll = clamp(this.scroll, 0, this.fullHeight - this.height);
  }

  x = (time) => this.left + ((this.width - this.left) * (time - this.from)) / this.span;
  timeOver = (pixels) => (pixels * this.span) / (this.width - this.left);
  timeAt = (x) => this.from + this.timeOver(x - this.left);
  topOf = (place) => AXIS_HEIGHT + place * this.rowHeight - this.scroll;
  placeAt = (y) => Math.floor((y - AXIS_HEIGHT + this.scroll) / this.rowHeight);

  /** Return each lane in view, with its top. */
  visibleLanes() {
    const first = this.placeAt(AXIS_HEIGHT);
    const lanes = this.lanes.slice(first, this.placeAt(this.height) + 1);
    return lanes.map((lane, offset) => [lane, this.topOf(first + offset)]);
  }

  /** Return the job at a point, or null. The jobs of a batch lie one above the other. */
  jobAt(x, y) {
    if (y <= AXIS_HEIGHT || x <= this.left) return null;
    const place = this.placeAt(y);
    const bar = this.lanes[place]?.bars.find(
      ({ start, finish }) => this.x(start) - REACH <= x && x <= this.x(finish) + REACH,
    );
    if (!bar) return null;
    const depth = (y - this.topOf(place)) / this.rowHeight;
    return bar.jobs[Math.floor(depth * bar.jobs.length)];
  }

  show(from, span = this.span) {
    this.span = clamp(span, this.narrowest, 1.06 * this.whole);
    this.from = clamp(from, this.first - 0.01 * this.whole, this.last + 0.05 * this.whole - this.span);
  }

  showAll() {
    this.show(-Infinity, Infinity);
  }

  zoom(factor, around) {
    const span = Math.max(this.span * factor, this.narrowest);
    this.show(around - ((around - this.from) * span) / this.span, span);
  }

  bringIntoView(job, start) {
    const place = this.lanes.findIndex((lane) => lane.bars.some((bar) => bar.jobs.includes(job)));
    const top = this.topOf(place);
    if (top < AXIS_HEIGHT || top + this.rowHeight > this.height) this.scroll += top - this.height / 2;
    if (start < this.from || start > this.to) this.show(start - this.span / 3);
  }
}
