// The board's rows. A lane has a title and bars; a bar has one job, or the jobs of one batch.

/** Bars that overlap get lanes of their own, up to so many. */
const MOST_STACKED = 12;

function barOf(data, job, setup = 0, amount = 1) {
  return { jobs: [job], start: data.start[job], finish: data.finish[job], setup, amount };
}

function addStay(data, lane, stay) {
  const job = data.stayJob[stay];
  const last = lane.bars.at(-1);
  const isBatchMate = last && data.resources[lane.resource]?.hasBatches && data.batch[last.jobs[0]] === data.batch[job];
  if (isBatchMate) last.jobs.push(job);
  else lane.bars.push(barOf(data, job, data.staySetup[stay], data.stayAmount?.[stay]));
}

/** Outside steps, and jobs that take a share of a resource, run side by side. */
function stacked(lane) {
  const stack = [];
  for (const bar of lane.bars) {
    const free = stack.find((each) => each.bars.at(-1).finish <= bar.start) ?? stack[MOST_STACKED - 1];
    if (free) free.bars.push(bar);
    else stack.push({ ...lane, bars: [bar] });
  }
  return stack.length > 0 ? stack : [lane];
}

/** Return a lane for each resource that has no work, but could be given some. */
function idleLanes(plan) {
  const { data } = plan;
  const idle = new Set(plan.jobs.flatMap((job) => plan.alternativesOf(job)));
  for (const resource of data.laneResource) idle.delete(resource);
  return [...idle].map((resource) => ({ title: data.resources[resource].id, resource, bars: [] }));
}

export function lanesByUnit(plan) {
  const { data } = plan;
  const lanes = data.lanes.map((title, lane) => ({ title, resource: data.laneResource[lane], bars: [] }));
  data.stayLane.forEach((lane, stay) => addStay(data, lanes[lane], stay));
  const rank = ({ resource }) => (resource < 0 ? data.resources.length : resource);
  const sorted = [...lanes, ...idleLanes(plan)].sort((one, other) => rank(one) - rank(other));
  for (const lane of sorted) lane.breaks = data.breaks[data.resources[lane.resource]?.breaks] ?? [];
  return sorted.flatMap(stacked);
}

export function lanesByOrder(plan) {
  const { data } = plan;
  const breaks = data.breaks.length === 1 ? data.breaks[0] : [];
  const lanes = data.orders.map((title, order) => ({
    title,
    bars: [],
    breaks,
    isLate: plan.lateOrders.has(order),
    isAtRisk: plan.ordersAtRisk.has(order),
  }));
  for (const job of plan.jobs) lanes[data.order[job]].bars.push(barOf(data, job));
  return lanes;
}
