import { SIZE_FILE } from "../format/layout.js";
import { errnoOf } from "../io/io-error.js";
import type { TableDefinition } from "../schema/definition.js";
import { PollingTableLocationProvider } from "./polling-provider.js";
import type { Site } from "./site-list.js";
import type { LocalStore } from "./store.js";

const FALLBACK_POLL_MILLIS = 100;
/** Only Linux reports each write to a file that stays open. macOS and Windows may wait until it is closed. */
const SLOW_POLL_MILLIS = process.platform === "linux" ? 500 : FALLBACK_POLL_MILLIS;
/** An import may hold thousands of locations. Those past this many, the oldest, are polled. */
const MOST_WATCHED = 128;

/**
 * Finds the locations of a table on disk, and learns of changes from file events, with a slow poll behind them.
 *
 * A writer locks a location before it changes it. So one watch on the table's locks, and one on each locked location,
 * are enough however many locations there are.
 */
export class WatchingTableLocationProvider extends PollingTableLocationProvider {
  /** @internal */
  protected override readonly sharesCache = true;
  #stopWatchingLocks: (() => void) | undefined;
  readonly #watches = new Map<Site, () => void>();
  /** The sites whose locks have come or gone since they were last looked at. */
  readonly #stirred = new Set<Site>();
  #mayHaveMissedSome = false;
  #lookSoon: NodeJS.Immediate | undefined;

  constructor(store: LocalStore, definition: TableDefinition) {
    super(store, definition);
  }

  protected override activate(): void {
    this.pollEvery(SLOW_POLL_MILLIS);
    this.#stopWatchingLocks = this.#watch(this.store.layout(this.definition).locksFolder, (name) => {
      const site = name?.endsWith(".lock") ? this.sites.ofLock(name.slice(0, -".lock".length)) : undefined;
      if (site) this.#stirred.add(site);
      this.#mayHaveMissedSome ||= name === null;
      if (site || name === null) this.#lookSoon ??= setImmediate(() => this.#locksChanged());
    });
  }

  protected override deactivate(): void {
    super.deactivate();
    this.#stopWatching();
  }

  /** @internal */
  protected override lockedSitesChanged(sites: readonly Site[]): void {
    const wanted = new Set(this.#stopWatchingLocks ? sites.slice(0, MOST_WATCHED) : []);
    for (const [site, stop] of this.#watches) {
      if (wanted.delete(site)) continue;
      stop();
      this.#watches.delete(site);
    }
    for (const site of wanted) {
      const stop = this.#watch(site.folder, (name) => {
        if (name === null || name === SIZE_FILE) this.look(() => [site]);
      });
      this.#watches.set(site, stop);
    }
  }

  #locksChanged(): void {
    this.#lookSoon = undefined;
    const stirred = [...this.#stirred];
    const mayHaveMissedSome = this.#mayHaveMissedSome;
    this.#stirred.clear();
    this.#mayHaveMissedSome = false;
    this.look(() => new Set([...this.activeSites(), ...stirred, ...(mayHaveMissedSome ? this.#newSites() : [])]));
  }

  #newSites(): Site[] {
    return this.sites.all().filter(({ location }) => !location);
  }

  #watch(folder: string, hint: (name: string | null) => void): () => void {
    return this.store.files.disk.watch(folder, { hint, failed: (error) => this.#fallBack(error) });
  }

  #fallBack(error: unknown): void {
    if (!this.#stopWatchingLocks) return;
    this.#stopWatching();
    this.pollEvery(FALLBACK_POLL_MILLIS);
    const isAtLimit = ["ENOSPC", "EMFILE"].includes(errnoOf(error) ?? "");
    const advice = isAtLimit ? " On Linux, raise fs.inotify.max_user_watches and fs.inotify.max_user_instances." : "";
    const message = `Cannot watch ${this.store.root} (${(error as Error).message}), so it is polled instead.${advice}`;
    process.emitWarning(message, { type: "SplayedWarning", code: "WATCH_FAILED" });
  }

  #stopWatching(): void {
    this.#stopWatchingLocks?.();
    this.#stopWatchingLocks = undefined;
    this.lockedSitesChanged([]);
    clearImmediate(this.#lookSoon);
    this.#lookSoon = undefined;
  }
}
