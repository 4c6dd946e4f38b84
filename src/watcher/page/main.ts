import { DatabaseView } from "./database-view.js";
import { fill, framePart } from "./dom.js";
import type { Overview } from "./model.js";
import { currentPlace } from "./place.js";
import { ask, Refused } from "./requests.js";
import { TableView } from "./table-view.js";
import { isTrouble } from "./wording.js";

const POLL_MILLIS = 500;
/** A hidden tab still keeps its title true. */
const HIDDEN_POLL_MILLIS = 3000;
const PATIENCE_MILLIS = 5000;

const main = framePart("main");
let overview: Overview | undefined;
let heardAt: Date | undefined;
let open: { table: string | undefined; view: DatabaseView | TableView } | undefined;

function draw(): void {
  if (!overview) return;
  const place = currentPlace();
  const { table } = place;
  if (!open || open.table !== table) {
    const view = table === undefined ? new DatabaseView(main) : new TableView(main, table);
    open?.view.close();
    if (open) view.heading.focus();
    open = { table, view };
  }
  open.view.update(overview, place);
  fill(framePart("#database"), overview.name);
}

/** Says whether what is shown is current. `outage` is why not. */
function showConnection(outage: string | undefined): void {
  const connection = framePart("#connection");
  connection.className = `badge ${outage ? "dead" : "live"}`;
  fill(connection, outage ? "Disconnected" : "Connected");
  const since = heardAt ? ` These figures are from ${heardAt.toLocaleTimeString("en-GB")}.` : "";
  fill(framePart("#outage"), ...(outage ? [`${outage}${since} Trying again…`] : []));
  main.classList.toggle("stale", outage !== undefined);
  const troubled = overview?.tables.filter(isTrouble).length;
  const mark = outage ? "(disconnected) " : troubled ? `(${troubled}) ` : "";
  document.title = mark + [open?.table, overview?.name, "splayed"].filter(Boolean).join(" · ");
}

async function poll(): Promise<void> {
  const answer = await ask<Overview>("overview", {}, AbortSignal.timeout(PATIENCE_MILLIS)).catch(
    (error: Error) => error,
  );
  setTimeout(poll, document.hidden ? HIDDEN_POLL_MILLIS : POLL_MILLIS);
  if (answer instanceof Error) {
    const isOurs = answer instanceof Refused && answer.status < 500;
    showConnection(isOurs ? answer.message : "The watcher is not answering.");
    return;
  }
  overview = answer;
  heardAt = new Date();
  if (!document.hidden || !open) draw();
  showConnection(undefined);
}

addEventListener("hashchange", draw);
document.addEventListener("visibilitychange", draw);
void poll();
