import { readFileSync } from "node:fs";
import {
  type Authenticator,
  credsAuthenticator,
  type NodeConnectionOptions,
  nkeyAuthenticator,
} from "@nats-io/transport-node";
import { SplayedError } from "../../errors.js";
import { errnoOf } from "../../io/io-error.js";

/** A JetStream stream, and how to reach it. */
export interface Address {
  /** The address without its credentials, which is all of it that a message may show. */
  readonly name: string;
  readonly stream: string;
  readonly connection: NodeConnectionOptions;
}

const SHAPE = /^(nats|tls):\/\/(?:(.*)@)?([\w.:[\],-]+)\/([^\s./\\*>@]+)\/?$/is;

/** Reads `nats://[user:password@]host[:port][,host…]/STREAM`, and the variables that NATS's own tools read. */
export function parseAddress(source: string, env: NodeJS.ProcessEnv): Address {
  const [, scheme, login, hosts, stream] = SHAPE.exec(source.replace(/,(?:nats|tls):\/\//gi, ",")) ?? [];
  // The source is not quoted, since nothing shows which part of a malformed one is a password.
  if (stream === undefined || !hosts.split(",").every((host) => host && URL.canParse(`nats://${host}`))) {
    throw new SplayedError("BAD_ARGUMENT", "A NATS source is written nats://host:port/STREAM, or tls://… for TLS.");
  }
  const [user = env.NATS_USER, pass = env.NATS_PASSWORD] = login ? partsOf(login) : [];
  // As in NATS's own tools, a user with no password is a token.
  const secrets = user && pass ? { user, pass } : { token: user || env.NATS_TOKEN || undefined };
  const [ca, cert, key] = ["NATS_CA", "NATS_CERT", "NATS_KEY"].map((variable) => fileIn(env, variable));
  const usesTls = scheme.toLowerCase() === "tls" || ca !== undefined || cert !== undefined;
  return {
    name: `${scheme}://${hosts}/${stream}`,
    stream,
    connection: {
      servers: hosts.split(","),
      ...secrets,
      authenticator: authenticatorOf(env),
      tls: usesTls ? { ...(ca && { ca }), ...(cert && { cert }), ...(key && { key }) } : undefined,
    },
  };
}

function partsOf(login: string): string[] {
  const colon = login.indexOf(":");
  return (colon < 0 ? [login] : [login.slice(0, colon), login.slice(colon + 1)]).map((part) => {
    try {
      return decodeURIComponent(part);
    } catch {
      throw new SplayedError("BAD_ARGUMENT", "In the credentials of a NATS address, write a percent sign as %25.");
    }
  });
}

function authenticatorOf(env: NodeJS.ProcessEnv): Authenticator | undefined {
  const variable = env.NATS_CREDS ? "NATS_CREDS" : "NATS_NKEY";
  const text = fileIn(env, variable);
  if (text === undefined) return undefined;
  // The client reads a credentials file only if each of its lines ends in LF.
  const authenticator =
    variable === "NATS_CREDS"
      ? credsAuthenticator(Buffer.from(`${text.replaceAll("\r", "")}\n`))
      : nkeyAuthenticator(Buffer.from(/\bS[A-Z2-7]{57}\b/.exec(text)?.[0] ?? "none"));
  try {
    // It would otherwise find a fault only in connecting, where that looks like a server out of reach.
    authenticator("trial");
    return authenticator;
  } catch {
    const wanted = variable === "NATS_CREDS" ? "a user's JWT and seed" : "an NKey seed";
    throw new SplayedError("BAD_ARGUMENT", `The file that ${variable} names does not hold ${wanted}. Check the path.`);
  }
}

/** The text of the file that a variable names. Its value is not shown, in case it is the secret itself. */
function fileIn(env: NodeJS.ProcessEnv, variable: string): string | undefined {
  const path = env[variable];
  try {
    return path ? readFileSync(path, "utf8") : undefined;
  } catch (cause) {
    const message = `Cannot read the file that ${variable} names (${errnoOf(cause)}). Set it to the path of a file.`;
    throw new SplayedError("IO", message);
  }
}
