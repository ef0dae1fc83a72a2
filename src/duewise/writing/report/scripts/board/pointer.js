// The mouse and the finger on the board: to point, to pan, to zoom, and to drag a job.
import { HOUR } from "../format.js";

/** A press that moves fewer pixels than this is a click. */
const CLICK_REACH = 4;
/** A job that is dragged to another machine, and fewer pixels than this sideways, gets no fixed start. */
const STRAIGHT_REACH = 10;

function gridOf(data) {
  if (data.dated) return HOUR / 4;
  return data.start.every(Number.isInteger) ? 1 : 0.01;
}

export function watchPointer(board) {
  const { canvas, plan, view } = board;
  const { data } = plan;
  const grid = gridOf(data);
  const xOf = (event) => event.offsetX / board.scale;
  const yOf = (event) => event.offsetY / board.scale;
  const jobUnder = (event) => view.jobAt(xOf(event), yOf(event));
  const hasMoved = (event) => Math.hypot(xOf(event) - grip.x, yOf(event) - grip.y) >= CLICK_REACH;
  let grip = null;

  function snapped(time) {
    const onGrid = Number((Math.round(time / grid) * grid).toFixed(2));
    return Math.max(onGrid, data.origin);
  }

  /** Return where the held job would go. Its `start` and `resource` are set only if they change. */
  function ghostAt(event) {
    const { job } = grip;
    const targets = plan.alternativesOf(job);
    const place = view.placeAt(yOf(event));
    const resource = view.lanes[place]?.resource;
    const sideways = xOf(event) - grip.x;
    const start = snapped(data.start[job] + view.timeOver(sideways));
    const isStraight = Math.abs(sideways) < STRAIGHT_REACH;
    if (targets.includes(resource)) return { job, targets, place, resource, start: isStraight ? undefined : start };
    return { job, targets, place: grip.place, start: isStraight && place !== grip.place ? undefined : start };
  }

  function release() {
    grip = null;
    board.update({ ghost: null });
  }

  canvas.onpointerdown = (event) => {
    const canDrag = board.hooks.dragged && event.pointerType !== "touch";
    grip = {
      x: xOf(event),
      y: yOf(event),
      from: view.from,
      scroll: view.scroll,
      place: view.placeAt(yOf(event)),
      job: canDrag ? jobUnder(event) : null,
    };
    canvas.setPointerCapture(event.pointerId);
  };

  canvas.onpointermove = (event) => {
    if (!grip) return board.update({ pointed: jobUnder(event) });
    if (grip.job !== null) return board.update({ ghost: hasMoved(event) ? ghostAt(event) : null });
    view.scroll = grip.scroll - (yOf(event) - grip.y);
    view.show(grip.from - view.timeOver(xOf(event) - grip.x));
    board.update();
  };

  canvas.onpointerup = (event) => {
    const { job, start, resource } = board.state.ghost ?? {};
    if (grip && !hasMoved(event)) board.open(jobUnder(event));
    else if (start !== undefined || resource !== undefined) board.hooks.dragged(job, { start, resource });
    release();
  };

  canvas.onpointerleave = canvas.onpointercancel = () => {
    release();
    board.update({ pointed: null });
  };

  canvas.addEventListener("keydown", (event) => event.key === "Escape" && release());
  canvas.ondblclick = (event) => board.zoom(0.4, view.timeAt(xOf(event)));

  canvas.onwheel = (event) => {
    const isMeantForUs = event.ctrlKey || event.metaKey || document.activeElement === canvas;
    if (!isMeantForUs) return;
    event.preventDefault();
    const strength = Math.max(-0.5, Math.min(event.deltaY / 200, 0.5));
    board.zoom(Math.exp(strength), view.timeAt(xOf(event)));
  };
}
