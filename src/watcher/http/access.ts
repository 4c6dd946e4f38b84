import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { BlockList, isIP } from "node:net";
import { quote, SplayedError } from "../../errors.js";
import { Refusal } from "./refusal.js";

/** The environment variable that holds the token. */
export const TOKEN_VARIABLE = "SPLAYED_TOKEN";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** No other name is looked up, since whoever owns a name can point it anywhere. */
function isLoopback(host: string): boolean {
  const version = isIP(host);
  return version === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(host, version === 6 ? "ipv6" : "ipv4");
}

/** Decides who gets an answer: whoever has the token if there is one, and otherwise programs on this machine. */
export class Access {
  readonly #digest: Buffer | undefined;

  /** Throws if `host`, which is about to be listened on, would be open to others with no token. */
  constructor(host: string, token: string | undefined) {
    if (!token && !isLoopback(host)) {
      const problem = `Other machines could read the database at ${quote(host)}, so that address needs a token.`;
      throw new SplayedError("BAD_ARGUMENT", `${problem} Set ${TOKEN_VARIABLE} to a long secret, or give only a port.`);
    }
    this.#digest = token ? digestOf(token) : undefined;
  }

  /** Throws a {@link Refusal} unless the request may be answered. */
  check({ headers, method }: IncomingMessage, path: string): void {
    if (this.#digest) {
      if (!timingSafeEqual(this.#digest, digestOf(tokenIn(headers.authorization)))) {
        const message = `Send the watcher's ${TOKEN_VARIABLE} as a bearer token, or as the password of any user.`;
        throw new Refusal(401, message, { "WWW-Authenticate": 'Basic realm="splayed", charset="UTF-8"' });
      }
    } else if (!isLoopback(hostIn(headers.host))) {
      // A site that points its own name at 127.0.0.1 would otherwise count, in a browser, as this page's origin.
      throw new Refusal(403, `Ask for localhost or 127.0.0.1. To use another name, set ${TOKEN_VARIABLE}.`);
    }
    // Another site cannot read the answers, but could set queries running and time them.
    if (path !== "/" && headers["sec-fetch-site"]?.match(/^(cross|same)-site$/)) {
      throw new Refusal(403, "Other sites may only link to the page.");
    }
    if (method !== "GET" && method !== "HEAD") {
      throw new Refusal(405, "The watcher only reads. Use GET.", { Allow: "GET, HEAD" });
    }
  }
}

/** Digests are of one length, so comparing them gives away nothing of the token, not even its length. */
const digestOf = (token: string): Buffer => createHash("sha256").update(token).digest();

function hostIn(header = ""): string {
  const [, bracketed, plain] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(header) ?? [];
  return bracketed ?? plain ?? "";
}

function tokenIn(header = ""): string {
  const [, scheme = "", credentials = ""] = /^(Bearer|Basic) +(.+)$/i.exec(header) ?? [];
  if (scheme.toLowerCase() !== "basic") return credentials;
  const userAndPassword = Buffer.from(credentials, "base64").toString();
  return userAndPassword.slice(userAndPassword.indexOf(":") + 1);
}
