import { SplayedError } from "../errors.js";
import type { TableDefinition } from "../schema/definition.js";
import { HistoryLocation } from "./history-location.js";
import { type HistorySite, HistorySites } from "./history-sites.js";
import { type KeyFilter, TableLocationProvider } from "./provider.js";
import { descending, type Site, SiteList } from "./site-list.js";
import { SplayedTableLocation } from "./splayed-location.js";
import type { LocalStore } from "./store.js";
import type { TableLocation } from "./table-location.js";

/** The share of its time that an idle follower spends on locations that no writer has open. */
const SWEEP_SHARE = 0.008;
/** However slow the disk, a table of this many locations is looked over whole at every poll. */
const LEAST_SWEPT = 32;
/** A network mount that stumbles gets this many polls to recover. */
const MOST_FAILURES = 5;

/** How a polling provider works. */
export interface PollingOptions {
  /** Default 100. */
  readonly intervalMillis?: number;
}

/**
 * Finds the locations of a table on disk, in either layout, and while it has listeners looks for changes on a timer.
 * It relies on nothing but reads, so it suits network mounts.
 *
 * Each poll reads the locations that writers have locked. The rest take turns, within a share of the time.
 *
 * A merge commits its manifest before it moves any location. So whenever a location comes or goes, its partition's
 * manifest is read afterwards and in the same update, and each row is then in exactly one of the two.
 */
export class PollingTableLocationProvider extends TableLocationProvider {
  /** @internal */
  protected readonly store: LocalStore;
  /** @internal */
  protected readonly sites: SiteList;
  /** @internal Whether the writers are on this machine. */
  protected readonly sharesCache: boolean = false;
  readonly #history: HistorySites;
  #intervalMillis: number;
  #timer: NodeJS.Timeout | undefined;
  #locked: readonly Site[] = [];
  /** The sites whose turn is still to come, next one last. */
  #unswept: (Site | HistorySite)[] = [];
  #pass = 0;
  #failures = 0;

  constructor(store: LocalStore, definition: TableDefinition, { intervalMillis = 100 }: PollingOptions = {}) {
    super(definition, { supportsSubscriptions: true, updateMode: "add-remove", locationUpdateMode: "append-only" });
    if (!(intervalMillis > 0)) throw new SplayedError("BAD_ARGUMENT", "intervalMillis must be more than 0.");
    this.store = store;
    this.sites = new SiteList(store, definition);
    this.#history = new HistorySites(store, definition);
    this.#intervalMillis = intervalMillis;
  }

  protected discover(filter: KeyFilter | undefined): void {
    this.#pass++;
    for (const site of this.sites.all()) if (!filter || filter(site.key)) this.#probe(site);
    for (const site of this.#history.all()) if (!filter || filter(site.key)) this.#probeHistory(site);
  }

  /** @internal */
  protected override forgot({ key }: TableLocation): void {
    if (this.#history.mayExist) this.#probeHistory(this.#history.of(key));
  }

  protected override activate(): void {
    this.pollEvery(this.#intervalMillis);
  }

  protected override deactivate(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#unswept = [];
  }

  /** @internal */
  protected pollEvery(intervalMillis: number): void {
    clearInterval(this.#timer);
    this.#intervalMillis = intervalMillis;
    this.#timer = setInterval(() => this.#poll(), intervalMillis);
  }

  /** @internal Reads these sites now. A failure is left for the polls to report, if it lasts. */
  protected look(sites: () => Iterable<Site>): void {
    this.#tolerating(() => this.#look(sites()));
  }

  /** @internal The sites that writers have open now, and those that they had open when this was last asked. */
  protected activeSites(): Site[] {
    const before = this.#locked;
    this.#locked = this.sites.locked();
    this.lockedSitesChanged(this.#locked);
    return descending([...new Set([...this.#locked, ...before])]);
  }

  /** @internal */
  protected lockedSitesChanged(_sites: readonly Site[]): void {}

  #poll(): void {
    const error = this.#tolerating(() => {
      this.#look(this.activeSites());
      this.#look(this.#turn());
    });
    this.#failures = error ? this.#failures + 1 : 0;
    if (error && this.#failures >= MOST_FAILURES) this.fail(error);
  }

  /** The sites whose turn it is, for as long as the time allows. */
  *#turn(): Generator<Site | HistorySite> {
    const deadline = performance.now() + SWEEP_SHARE * this.#intervalMillis;
    if (this.#unswept.length === 0) this.#unswept = [...this.sites.all(), ...this.#history.all()].reverse();
    for (let swept = 0; this.#unswept.length > 0 && (swept < LEAST_SWEPT || performance.now() < deadline); swept++) {
      yield this.#unswept.pop() as Site | HistorySite;
    }
  }

  #look(sites: Iterable<Site | HistorySite>): void {
    this.#pass++;
    this.transaction(() => {
      let hasFirstRows = false;
      for (const site of sites) {
        const hadRows = Boolean(site.location?.size);
        if (site.key.isHistory) this.#probeHistory(site as HistorySite);
        else this.#probeWithHistory(site as Site);
        hasFirstRows ||= !hadRows && Boolean(site.location?.size);
      }
      // A roll-over. The last rows of the partition before it must not come out after the first of this one.
      if (hasFirstRows) for (const site of this.activeSites()) this.#probeWithHistory(site);
    });
  }

  #probe(site: Site): void {
    site.location?.visit(this.#pass).refresh();
    if (site.location && !site.location.isRemoved) return;
    // Asking is much cheaper than failing to open, and a site that was empty is likely to be so still.
    if (site.location === null && this.store.files.kindOf(site.folder) === "missing") return;

    const location = new SplayedTableLocation(this.store, site.folder, site.key, this.sharesCache);
    location.visit(this.#pass).refresh();
    site.location = location.isRemoved ? null : (this.addLocation(location) as SplayedTableLocation);
  }

  #probeWithHistory(site: Site): void {
    const before = site.location;
    this.#probe(site);
    const isSteady = before && site.location === before;
    if (!isSteady && this.#history.mayExist) this.#probeHistory(this.#history.of(site.key));
  }

  #probeHistory(site: HistorySite): void {
    site.location?.visit(this.#pass).refresh();
    if (!site.location || site.location.isRemoved) {
      const location = new HistoryLocation(this.store, site.folder, site.key);
      location.visit(this.#pass).refresh();
      site.location = location.isRemoved ? undefined : (this.addLocation(location) as HistoryLocation);
    }
    for (const { stream, generation } of site.location?.parts ?? []) {
      const live = this.known({ stream, partition: site.key.partition });
      if (live?.parts[0]?.generation === generation) live.markRemoved();
    }
  }

  #tolerating(work: () => void): Error | undefined {
    try {
      work();
      return undefined;
    } catch (error) {
      if (!(error instanceof SplayedError)) throw error;
      return error;
    }
  }
}
