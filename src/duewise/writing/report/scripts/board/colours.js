// What colour a job's bar has.

const NAMES = ["ink", "soft", "rule", "ok", "late", "leading", "risk", "lit", "setup", "off", "ghost"];
/** Steps of this many degrees keep any number of hues far apart. */
const GOLDEN_ANGLE = 137.5;

/** Return the style's colours by name. */
export function paletteOf(node) {
  const style = getComputedStyle(node);
  return Object.fromEntries(NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]));
}

export function familyColour(family) {
  return `hsl(${(70 + family * GOLDEN_ANGLE) % 360} 55% ${family % 2 === 0 ? 52 : 38}%)`;
}

/** Return, for each way of colouring, the function that gives a job's colour. */
export function colourings(plan, palette) {
  const { order, family } = plan.data;
  return {
    lateness(job) {
      if (plan.isLate(job)) return palette.late;
      if (plan.lateOrders.has(order[job])) return palette.leading;
      return plan.ordersAtRisk.has(order[job]) ? palette.risk : palette.ok;
    },
    family: (job) => (family.of[job] ? familyColour(family.of[job]) : palette.soft),
  };
}
