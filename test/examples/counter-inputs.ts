/** What the counter's scenario adds, in turn. */
export const INCREMENTS = [5, 37];
