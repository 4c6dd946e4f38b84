import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { quote, SplayedError } from "../../errors.js";
import { errnoOf } from "../../io/io-error.js";
import type { Monitor } from "../overview/monitor.js";
import { Access } from "./access.js";
import { Refusal, refusalOf } from "./refusal.js";
import { type Reply, type Route, routesOf, text } from "./routes.js";

const MOST_CONNECTIONS = 1000;

/** The page runs only its own files, talks only to this server, and cannot turn text into markup. */
const POLICY = [
  "default-src 'none'",
  ...["script", "style", "img", "connect"].map((kind) => `${kind}-src 'self'`),
  ...["base-uri", "form-action", "frame-ancestors", "trusted-types"].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
];

const HEADERS = Object.entries({
  "Content-Security-Policy": POLICY.join("; "),
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-store",
});

const LISTEN_ADVICE: Readonly<Record<string, string>> = {
  EADDRINUSE: "that port is in use. Choose another, or 0 for any that is free",
  EACCES: "permission was denied. Choose a port above 1023",
  EADDRNOTAVAIL: "that is not an address of this machine",
};

/** Where to listen. Port 0 is any that is free. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Serves a monitor's routes until the signal aborts. Returns the page's URL once it is listening. */
export async function serve(
  monitor: Monitor,
  { host, port, token }: Address & { readonly token?: string },
  signal: AbortSignal,
): Promise<string> {
  const access = new Access(host, token);
  const routes = routesOf(monitor);
  const server = createServer((request, response) => answer(access, routes, request, response));
  try {
    await once(server.listen({ host, port }), "listening");
  } catch (cause) {
    const advice = LISTEN_ADVICE[errnoOf(cause) ?? ""] ?? (cause as Error).message;
    throw new SplayedError("IO", `Cannot listen on port ${port} of ${quote(host)}: ${advice}.`, { cause });
  }
  // Connections must not use up the descriptors that the database is read with.
  server.maxConnections = MOST_CONNECTIONS;
  server.on("error", ({ message }) => process.emitWarning(`Cannot accept a connection: ${message}`, "SplayedWarning"));
  const close = (): void => server.close().closeAllConnections();
  if (signal.aborted) close();
  else signal.addEventListener("abort", close);
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo | null)?.port ?? port}/`;
}

async function answer(
  access: Access,
  routes: ReadonlyMap<string, Route>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const [path, ...query] = (request.url ?? "").split("?");
  const gone = new AbortController();
  response.on("close", () => gone.abort());
  for (const [name, value] of HEADERS) response.setHeader(name, value);
  try {
    access.check(request, path);
    const route = routes.get(path);
    if (!route) throw new Refusal(404, "There is no such route. Try /, /api/tables, /events, /metrics or /healthz.");
    const reply = await route({ params: new URLSearchParams(query.join("?")), response, gone: gone.signal });
    if (reply) send(response, 200, reply);
  } catch (error) {
    const { status, message, headers } = refusalOf(error);
    if (response.headersSent) response.destroy();
    else send(response, status, text(message), headers);
  }
}

function send(response: ServerResponse, status: number, { type, body }: Reply, headers = {}): void {
  response.writeHead(status, { ...headers, "Content-Type": type, "Content-Length": Buffer.byteLength(body) }).end(body);
}
