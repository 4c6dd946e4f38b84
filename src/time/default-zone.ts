import type { ZoneLike } from "./types.js";

/** The zone that the time functions fall back on. It is kept by name, so that it loads nothing until it is used. */
export const defaults: { zone: ZoneLike } = { zone: "America/New_York" };
