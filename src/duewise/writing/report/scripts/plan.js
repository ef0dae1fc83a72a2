import { date, money, number, percent, span } from "./format.js";

const MOST_NEEDS = 6;

/** Return a job's text in a column that holds each distinct text once. */
export const textIn = (column, job) => column.texts[column.of[job]];

/** What the page asks about a plan's data. A job is its number in order of start. */
export class Plan {
  #widened = new Map();

  constructor(data) {
    this.data = data;
    this.jobs = data.id.map((_, job) => job);
    this.lateJobs = this.jobs.filter((job) => this.isLate(job));
    this.lateOrders = new Set(this.lateJobs.map((job) => data.order[job]));
    this.chances = new Map(
      data.chances.map(([job, onTime, likely, safe, isAtRisk]) => [job, { onTime, likely, safe, isAtRisk }]),
    );
    const atRisk = [...this.chances.keys()].filter((job) => this.isAtRisk(job));
    this.ordersAtRisk = new Set(atRisk.map((job) => data.order[job]));
    this.orderDues = new Map();
    for (const job of this.jobs) {
      if (data.due[job] !== null) this.orderDues.set(data.order[job], data.due[job]);
    }
    this.lanesOf = this.jobs.map(() => []);
    data.stayJob.forEach((job, stay) => this.lanesOf[job].push(data.stayLane[stay]));
  }

  isLate = (job) => this.data.reason.of[job] > 0;
  isAtRisk = (job) => this.chances.get(job)?.isAtRisk ?? false;
  nameOf = (job) => this.data.name?.[job] ?? "";
  orderOf = (job) => this.data.orders[this.data.order[job]];
  reasonOf = (job) => textIn(this.data.reason, job);
  aboutOrder = (job) => this.data.aboutOrder.map(([, cells]) => textIn(cells, job)).filter(Boolean);
  crewOf = (job) => this.lanesOf[job].map((lane) => this.data.lanes[lane]).join(" + ");
  moment = (time) => (time !== null && this.data.dated ? date(time) : number(time));
  /** Within the plan's first year, the year goes without saying. */
  shortMoment = (time) => (time !== null && this.data.dated ? date(time, this.data.origin) : number(time));
  span = (amount) => span(amount, this.data.unit);

  /** Return the resources that could do a job in place of those that do. */
  alternativesOf(job) {
    const { allowed, laneResource } = this.data;
    const taken = this.lanesOf[job].map((lane) => laneResource[lane]);
    const choices = this.#widened.get(job) ?? allowed.sets[allowed.of[job]];
    return choices.filter((resource) => !taken.includes(resource));
  }

  /** Allow a job some resources, by name, that this plan has kept it from. */
  widen(job, names) {
    const places = this.data.resources.flatMap(({ id }, place) => (names.includes(id) ? [place] : []));
    this.#widened.set(job, places);
  }

  /** Say by how much a job is late. If no working time lies between, that is said by the clock. */
  sayLateness(job) {
    const { slack, dated, finish, due } = this.data;
    if (slack[job] !== 0 || !dated) return this.span(-slack[job]);
    return `${span(Math.round((finish[job] - due[job]) / 60), "minutes")} off hours`;
  }

  /** Return a test for the jobs that a search finds. */
  matching(text) {
    const wanted = text.trim().toLowerCase();
    return (job) => {
      const words = [this.data.id[job], this.nameOf(job), this.orderOf(job), this.crewOf(job), ...this.aboutOrder(job)];
      return words.join(" ").toLowerCase().includes(wanted);
    };
  }

  sayChance(job) {
    const chance = this.chances.get(job);
    if (!chance) return "";
    const opening = chance.isAtRisk ? "At risk: on time" : "On time";
    return `${opening} in ${percent(chance.onTime)} of runs; 90% end by ${this.moment(chance.safe)}.`;
  }

  describe(job) {
    const { id, start, finish, due, penalty, family, load } = this.data;
    const title = `${id[job]} ${this.nameOf(job)}`.trim();
    const place = load ? "" : `, on ${this.crewOf(job)}`;
    const sentences = [`${title}${place}: ${this.moment(start[job])} to ${this.moment(finish[job])}.`];
    const about = this.aboutOrder(job).join(", ");
    if (about) sentences.push(`${about}.`);
    if (family.of[job]) sentences.push(`Family ${textIn(family, job)}.`);
    if (due[job] !== null) sentences.push(`Due ${this.moment(due[job])}.`);
    if (this.isLate(job)) sentences.push(`Late, at ${money(penalty[job])}. ${this.reasonOf(job)}.`);
    sentences.push(this.sayChance(job), this.#sayNeeds(job));
    return sentences.filter(Boolean).join(" ");
  }

  #sayNeeds(job) {
    const needs = this.data.needs[job];
    if (needs.length === 0) return "";
    const named = needs.slice(0, MOST_NEEDS).map((need) => this.data.id[need]);
    const more = needs.length > MOST_NEEDS ? ` and ${number(needs.length - MOST_NEEDS)} more` : "";
    return `Needs ${named.join(", ")}${more}.`;
  }
}
