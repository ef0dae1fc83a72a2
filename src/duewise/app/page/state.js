/** What the page knows. */
export const state = {
  /** What the server has last said of all projects, and of the open one. */
  home: null,
  project: null,
  /** While a setting is bad the table cannot be read, so these two are those of the last good reading. */
  calendar: null,
  resources: [],
  /** The result of the plan that was last shown, and a function that gives its board's view. */
  board: null,
  view: null,
  screen: "",
  /** It aborts when the screen is left. */
  leaving: new AbortController(),
  drawing: false,
  moreWays: false,
  openTables: new Map(),
};

/** Look up a key that a user has chosen. It may be called "constructor". */
export function own(object, key) {
  return object && Object.hasOwn(object, key) ? object[key] : undefined;
}
