// Installs the package as a user does, from its tarball and from a git URL, into empty folders, and uses it there.
// usage: check-install.mjs [NODE_VERSION ...]
// Other versions of Node, such as 22, come from the npm package `node`. Without any, only this one is used.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const SHIPPED = /^(package\.json|README\.md|LICENSE|dist\/.*\.(js|d\.ts|wasm|html|css|svg))$/;
/** Enough for an import and a scan to count as large. */
const TAPE_ROWS = 1_000_000;

const scratch = mkdtempSync(join(tmpdir(), "splayed-install-"));
const tape = join(scratch, "tape.csv");

/** Runs a command to its end, with `node` first on its path, and returns its output. It must succeed. */
function run(cwd, [command, ...args], node = process.execPath) {
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH, TMPDIR: scratch, TEMP: scratch };
  // On Windows, npm and npx are batch files, which only a shell runs.
  const shell = process.platform === "win32" && /^np[mx]$/.test(command);
  const words = shell ? args.map((word) => `"${word}"`) : args;
  const { status, stdout, stderr, error } = spawnSync(command, words, { cwd, env, shell, encoding: "utf8" });
  assert.equal(status, 0, `${command} ${args.join(" ")} failed in ${cwd}:\n${error ?? stdout + stderr}`);
  return stdout;
}

function install(name, ...args) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  run(folder, ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args]);
  return folder;
}

function pack() {
  const [{ filename, files }] = JSON.parse(run(ROOT, ["npm", "pack", "--json", "--pack-destination", scratch]));
  const strays = files.map(({ path }) => path).filter((path) => !SHIPPED.test(path));
  assert.deepEqual(strays, [], "The tarball has files that users do not need.");
  const tarball = join(scratch, filename);
  run(ROOT, ["npx", "--no", "--", "publint", "run", tarball, "--strict"]);
  // Types follow TypeScript's model of Node 16, in which `require` cannot load an ES module. Here it can.
  run(ROOT, ["npx", "--no", "--", "attw", tarball, "--profile", "esm-only"]);
  return tarball;
}

/** A repository of the working tree, so that what has not been committed is tried too. */
function gitUrl() {
  const folder = join(scratch, "repository");
  const listed = run(ROOT, ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]).split("\0");
  for (const path of listed.filter((path) => path && existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  const git = ["git", "-c", "user.name=check", "-c", "user.email=check@localhost", "-c", "commit.gpgSign=false"];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Check"]]) run(folder, [...git, ...args]);
  return `git+${pathToFileURL(folder)}`;
}

async function checkWatcher(cwd, node, db) {
  const main = join(cwd, "node_modules/splayed/dist/cli/main.js");
  const watcher = spawn(node, [main, "watch", db, "--http", "127.0.0.1:0"], {
    cwd,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(watcher, "exit");
  try {
    let said = "";
    for await (const text of watcher.stderr.iterator({ destroyOnReturn: false })) {
      said += text;
      if (/http:\S+\s/.test(said)) break;
    }
    const [url] = /http:\/\/[\d.]+:\d+/.exec(said) ?? assert.fail(`The watcher did not start:\n${said}`);
    for (const path of ["/", "/page/main.js", "/page/uplot.js", "/metrics"]) {
      const response = await fetch(url + path);
      assert.equal(response.status, 200, `${path}: ${await response.text()}`);
    }
  } finally {
    watcher.kill();
    await exited;
  }
}

async function use(cwd, node) {
  const splayed = (...args) => run(cwd, ["npx", "--no", "--", "splayed", ...args], node);
  const db = mkdtempSync(join(cwd, "db-"));
  assert.match(splayed("demo"), /The database is in/);
  splayed("import", db, "Trades", tape, "--partition-by", "Timestamp");
  splayed("merge", db, "Trades", "--before", "2024-03-05");
  assert.equal(Number(splayed("query", db, "Trades", "--where", "Size > 0", "--count")), TAPE_ROWS);
  await checkWatcher(cwd, node, db);
  rmSync(db, { recursive: true });
  for (const program of ["imports.mjs", "requires.cjs"]) run(cwd, [node, program], node);
}

function checkTypes(cwd) {
  const tsc = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), "--strict", "--target", "es2022"];
  const output = ["--declaration", "--emitDeclarationOnly", "--outDir", "types"];
  for (const module of ["nodenext", "preserve"]) run(cwd, [...tsc, ...output, "--module", module, "typed.mts"]);
}

try {
  const fetchNode = (version) => join(install(`node-${version}`, `node@${version}`), "node_modules/node/bin/node");
  const nodes = [process.execPath, ...process.argv.slice(2).map(fetchNode)];
  run(ROOT, [process.execPath, "tools/ticks.mjs", String(TAPE_ROWS), tape]);

  const folders = { tarball: install("tarball", pack(), "--ignore-scripts"), "git URL": install("git", gitUrl()) };
  const [packed, cloned] = Object.values(folders).map((folder) =>
    readdirSync(join(folder, "node_modules/splayed"), { recursive: true }).sort(),
  );
  assert.deepEqual(cloned, packed);
  const { packages } = JSON.parse(readFileSync(join(folders.tarball, "package-lock.json"), "utf8"));
  const scripted = Object.keys(packages).filter((name) => packages[name].hasInstallScript);
  assert.deepEqual(scripted, [], "Nothing that is installed may have an install script.");

  for (const [source, folder] of Object.entries(folders)) {
    cpSync(join(ROOT, "tools/consumer"), folder, { recursive: true });
    checkTypes(folder);
    for (const node of nodes) {
      await use(folder, node);
      console.log(`From the ${source}, on Node ${run(folder, [node, "--version"]).trim()}: it works.`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
}
