// Compares the built package's public interface with docs/interface.md, and fails if they differ.
// usage: interface.mjs [--update]
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { Command } from "commander";
import { LocalStore } from "../build/locations/store.js";
import { DatabaseWatch } from "../build/watcher/database-watch.js";
import { metricsOf } from "../build/watcher/http/metrics.js";
import { routesOf } from "../build/watcher/http/routes.js";
import { Monitor } from "../build/watcher/overview/monitor.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const REPORT = join(ROOT, "docs/interface.md");
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** Each entry point: what it is imported as, its file, and a name for it in code. */
const ENTRIES = Object.entries(manifest.exports)
  .filter(([, file]) => file.endsWith(".js"))
  .map(([path, file], index) => ({ specifier: manifest.name + path.slice(1), file, alias: `entry${index}` }));

const section = (title, lines, language = "text") => `## ${title}\n\n\`\`\`${language}\n${lines.join("\n")}\n\`\`\`\n`;

/** Every type that can be reached from an entry point. They are taken together, so that each type appears once. */
function declarations(scratch) {
  const lines = ENTRIES.map(({ file, alias }) => `import * as ${alias} from ".${file}"; export { ${alias} };`);
  // It must lie within the package, or the entry points would count as another package's.
  const entry = join(ROOT, "dist/all-entries.d.ts");
  writeFileSync(entry, lines.join("\n"));
  const silent = { default: { logLevel: "none" } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, "package.json"),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions: { module: "nodenext", skipLibCheck: true }, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: "all",
        reportFolder: scratch,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  try {
    const messageCallback = (message) => Object.assign(message, { handled: message.logLevel !== "error" });
    if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded)
      throw new Error("Cannot read types.");
  } finally {
    rmSync(entry);
  }
  const [, code] = /^```ts\n(.*)^```/ms.exec(readFileSync(join(scratch, "all.api.md"), "utf8"));
  const blocks = code
    .replace(/^ *\/\/.*\n/gm, "")
    .trim()
    .split(/\n\n+/);
  const isEntry = (block) => block.startsWith("declare namespace");
  return { namespaces: blocks.filter(isEntry), types: blocks.filter((block) => !isEntry(block)) };
}

/** What an entry point exports: its values, and then what exists only for the compiler. */
async function exportsOf({ specifier, alias }, namespaces) {
  const values = await import(specifier);
  const namespace = namespaces.find((block) => block.startsWith(`declare namespace ${alias} `));
  const names = namespace.match(/(?<=^ {8})\w[\w ]*/gm).sort();
  const isValue = (name) => name.split(" ").at(-1) in values;
  const types = names.filter((name) => !isValue(name)).map((name) => `type ${name}`);
  return section(`Exports of \`${specifier}\``, [...names.filter(isValue), ...types]);
}

/** The command line, caught as it is about to read its arguments. */
async function commands() {
  let program;
  Command.prototype.parseAsync = async function () {
    program = this;
  };
  await import("../dist/cli/main.js");
  const help = program.createHelp();
  const flagOf = ({ flags, argChoices }) => `    ${flags}${argChoices ? `  (${argChoices.join(", ")})` : ""}`;
  return [program, ...program.commands].flatMap((command) => [
    help.commandUsage(command).replace(" [options]", ""),
    ...command.options.map(flagOf).sort(),
  ]);
}

function routes(scratch) {
  const watch = new DatabaseWatch(new LocalStore(scratch, { readOnly: true }));
  const paths = [...routesOf(new Monitor(watch)).keys()];
  watch.close();
  return paths.filter((path) => !path.startsWith("/page/")).sort();
}

async function metrics() {
  const { body } = await metricsOf({ tables: [] });
  return [...body.matchAll(/^# TYPE (.*)/gm)].map(([, line]) => line).sort();
}

async function report(scratch) {
  const { namespaces, types } = declarations(scratch);
  const codes = types.find((block) => block.startsWith("type ErrorCode ")).match(/(?<=")[A-Z_]+(?=")/g);
  const introduction = `# The interface

Everything that a release keeps working. \`npm run interface -- --update\` writes this page from the build, and CI fails
if the two differ. [API](api.md) explains it. A type that no entry point lists has a shape to rely on, but no name to
import. Routes under \`/page/\` belong to the watcher's page, and are left out.
`;
  return [
    introduction,
    section("Commands", await commands()),
    section("HTTP routes", routes(scratch)),
    section("Metrics", await metrics()),
    section("Error codes", codes),
    ...(await Promise.all(ENTRIES.map((entry) => exportsOf(entry, namespaces)))),
    section("Declarations", [types.join("\n\n")], "ts"),
  ].join("\n");
}

const scratch = mkdtempSync(join(tmpdir(), "splayed-interface-"));
try {
  const text = await report(scratch);
  if (process.argv.includes("--update")) {
    writeFileSync(REPORT, text);
  } else if (text !== readFileSync(REPORT, "utf8")) {
    const built = join(scratch, "interface.md");
    writeFileSync(built, text);
    spawnSync("git", ["--no-pager", "diff", "--no-index", REPORT, built], { stdio: "inherit" });
    console.error("The interface differs from docs/interface.md. If that is meant, run: npm run interface -- --update");
    process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true });
}
