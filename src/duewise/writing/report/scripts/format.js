// Numbers, money and times, as people write them.

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const SECONDS_IN = { seconds: 1, minutes: 60, hours: HOUR };
/** From here on, a span is said in whole hours. */
const LONG_SPAN = 100 * HOUR;
const END_OF_DAY = "23:59:59";

const style = (options) => new Intl.NumberFormat("en", { signDisplay: "negative", ...options }).format;
const exactly = style({ maximumFractionDigits: 6 });
const whole = style({ maximumFractionDigits: 0 });
const withCents = style({ minimumFractionDigits: 2, maximumFractionDigits: 2, trailingZeroDisplay: "stripIfInteger" });
const withTenths = style({ maximumFractionDigits: 1 });
const twoDigits = style({ maximumSignificantDigits: 2 });

export const number = (value) => (value === null ? "" : exactly(value));
export const percent = (share) => `${Math.round(100 * share)}%`;

export function money(value) {
  if (value === null) return "";
  if (Math.abs(value) >= 1000) return whole(value);
  return Math.abs(value) >= 0.01 ? withCents(value) : twoDigits(value);
}

/** Write an amount of time, such as "2 h 20 min". */
export function span(amount, unit) {
  if (amount === null) return "";
  if (!unit) return number(amount);
  if (!Object.hasOwn(SECONDS_IN, unit)) {
    return `${Math.abs(amount) >= 0.1 ? withTenths(amount) : twoDigits(amount)} ${unit}`;
  }
  const sign = amount < 0 ? "-" : "";
  return sign + clockSpan(Math.abs(amount) * SECONDS_IN[unit]);
}

function clockSpan(seconds) {
  if (seconds >= LONG_SPAN) return `${whole(seconds / HOUR)} h`;
  if (seconds > 0 && seconds < 60) return `${twoDigits(seconds)} s`;
  const allMinutes = Math.round(seconds / 60);
  const hours = Math.floor(allMinutes / 60);
  const minutes = allMinutes % 60;
  if (minutes === 0) return `${hours} h`;
  return hours === 0 ? `${minutes} min` : `${hours} h ${minutes} min`;
}

/** Dates are wall-clock seconds, so reading them as UTC shows the planner's own clock in any browser. */
export function dateParts(seconds) {
  const [weekday, day, month, year, clock] = new Date(seconds * 1000).toUTCString().split(" ");
  const short = `${Number(day)} ${month}`;
  return {
    day: `${weekday.slice(0, 3)} ${short}`,
    short,
    year,
    clock: clock === END_OF_DAY ? "" : clock.slice(0, 5),
  };
}

/** Write a date and its time. The year is left out if it is that of `known`. */
export function date(seconds, known = null) {
  const { day, year, clock } = dateParts(seconds);
  const isYearKnown = known !== null && dateParts(known).year === year;
  return (isYearKnown ? `${day} ${clock}` : `${day} ${year} ${clock}`).trim();
}
