// Tables of jobs that can be sorted and searched. They show a page at a time, and so stay light at any size.
import { rowOf } from "./columns.js";
import { make } from "./dom.js";
import { number } from "./format.js";

const SHOWN_WHOLE = 50;
const PRINTED_WHOLE = 2000;
const PAGE_SIZE = 25;
const collator = new Intl.Collator("en", { numeric: true });

function compare(one, other) {
  if (typeof one === "string") return collator.compare(one, other);
  return (one ?? Infinity) - (other ?? Infinity) || 0;
}

class Pager {
  #jobs = [];
  #page = 0;
  #back = make("button", "", "Previous");
  #next = make("button", "", "Next");
  #slider = Object.assign(make("input"), { type: "range", min: 0, ariaLabel: "Page" });
  #where = make("span");

  constructor(bar, showJobs) {
    this.showJobs = showJobs;
    this.#back.onclick = () => this.#turnTo(this.#page - 1);
    this.#next.onclick = () => this.#turnTo(this.#page + 1);
    this.#slider.oninput = () => this.#turnTo(Number(this.#slider.value));
    bar.append(this.#back, this.#slider, this.#next, this.#where);
  }

  setJobs(jobs) {
    this.#jobs = jobs;
    this.#turnTo(0);
  }

  #turnTo(page) {
    this.#page = page;
    this.draw(false);
  }

  draw(isPrinting) {
    const count = this.#jobs.length;
    const isWhole = count <= (isPrinting ? PRINTED_WHOLE : SHOWN_WHOLE);
    const first = isWhole ? 0 : this.#page * PAGE_SIZE;
    const shown = isWhole ? this.#jobs : this.#jobs.slice(first, first + PAGE_SIZE);
    const lastPage = Math.ceil(count / PAGE_SIZE) - 1;

    Object.assign(this.#slider, { max: lastPage, value: this.#page, hidden: isWhole });
    Object.assign(this.#back, { disabled: this.#page === 0, hidden: isWhole });
    Object.assign(this.#next, { disabled: this.#page === lastPage, hidden: isWhole });
    const range = `${number(first + 1)} to ${number(first + shown.length)} of ${number(count)}`;
    this.#where.textContent = count > 0 ? range : "No jobs.";
    this.#where.hidden = isWhole && count > 0;
    this.showJobs(shown);
  }
}

/** Fill in a section's table, and return the function that draws it again. */
export function sortableTable(section, plan, { jobs, columns, sortBy, descending = false, reveal }) {
  const shown = columns.filter(Boolean);
  const sorting = { column: sortBy, direction: descending ? -1 : 1 };
  const search = section.querySelector("input[type=search]");
  const body = make("tbody");
  const heads = shown.map(headOf);
  const pager = new Pager(section.querySelector(".pager"), (some) => body.replaceChildren(...some.map(row)));

  function headOf(column) {
    const head = make("th", column.className === "figure" ? "figure" : "", make("button", "", column.title));
    head.onclick = () => {
      sorting.direction = column === sorting.column ? -sorting.direction : 1;
      sorting.column = column;
      update();
    };
    return head;
  }

  function row(job) {
    return Object.assign(rowOf(job, shown), { ondblclick: () => reveal(job) });
  }

  function update() {
    const { column, direction } = sorting;
    for (const head of heads) head.ariaSort = "none";
    heads[shown.indexOf(column)].ariaSort = direction > 0 ? "ascending" : "descending";
    const found = search?.value ? jobs.filter(plan.matching(search.value)) : [...jobs];
    found.sort((one, other) => direction * compare(column.value(one), column.value(other)));
    pager.setJobs(found);
  }

  section.querySelector("table").append(make("thead", "", make("tr", "", ...heads)), body);
  if (search) search.oninput = update;
  update();
  return (isPrinting) => pager.draw(isPrinting);
}
