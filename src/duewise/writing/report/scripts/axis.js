// Where an axis has its marks, and what they say.
import { DAY, HOUR, dateParts, number } from "./format.js";

const DATE_STEPS = [60, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
/** Time 0 is a Thursday. */
const FIRST_MONDAY = 4 * DAY;

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= rough);
}

function multiples(step, base, from, to) {
  const found = [];
  for (let count = Math.ceil((from - base) / step); base + count * step <= to; count++) {
    found.push(base + count * step);
  }
  return found;
}

/** Return about `count` pairs of a round number and its text. */
export function numberMarks(from, to, count) {
  return multiples(roundStep((to - from) / count), 0, from, to).map((value) => [value, number(value)]);
}

/** Return about `count` pairs of a round date and its text. */
export function dateMarks(from, to, count) {
  const rough = (to - from) / count;
  const step = DATE_STEPS.find((each) => each >= rough) ?? DAY * roundStep(rough / DAY);
  return multiples(step, FIRST_MONDAY, from, to).map((time) => {
    const { day, short, year, clock } = dateParts(time);
    if (time % DAY !== 0) return [time, clock];
    return [time, step > DATE_STEPS.at(-1) ? `${short} ${year}` : day];
  });
}
