// What the page shows is kept after the # of its address, so that a view can be bookmarked and Back works.

/** The open table, if any, and the settings of its plot. */
export type Place = Partial<Record<"table" | "column" | "where" | "last" | "from" | "to", string>>;

/** Where the page is. */
export function currentPlace(): Place {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** A link to a place. */
export function linkTo(place: Place): string {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value))}`;
}

/** Changes some of the place. An empty value removes that part. */
export function move(change: Place): void {
  location.hash = linkTo({ ...currentPlace(), ...change });
}
