// Builds dist/: the TypeScript, each AssemblyScript file in src/kernels/assembly as a WebAssembly module, the
// watcher's page, and the command as a bundle.
// usage: build.mjs [--if-stale]
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, normalize, relative } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const STAMP = "dist/.built";
const ASSEMBLY = "src/kernels/assembly";
const PAGE = "watcher/page";
// Growing a memory detaches its buffer, and once any buffer has been detached V8 checks every use of every typed array,
// which halves the speed of simple loops. So kernels start with room for ordinary work. Untouched pages cost nothing.
const INITIAL_MEBIBYTES = { csv: 40, rowlog: 32, pages: 8, "as-of": 8 };
// Standard output is left alone, since `npm start -- query …` writes data there.
const stdio = ["ignore", 2, 2];

const pathsUnder = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

function isStale() {
  if (!existsSync(STAMP)) return true;
  const inputs = ["package.json", "tsconfig.json", "tools/build.mjs", "src", ...pathsUnder("src")];
  return inputs.some((path) => statSync(path).mtimeMs > statSync(STAMP).mtimeMs);
}

async function compileTypeScript(...args) {
  const [status] = await once(spawn(process.execPath, ["node_modules/typescript/bin/tsc", ...args], { stdio }), "exit");
  if (status !== 0) process.exit(1);
}

/** In this process, since the compiler takes longer to load than to compile one. */
async function compileKernels() {
  const { default: asc } = await import("assemblyscript/asc");
  for (const entry of readdirSync(ASSEMBLY).filter((name) => name.endsWith(".ts"))) {
    const outFile = join("dist/kernels", entry.replace(/\.ts$/, ".wasm"));
    const flags = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--use", "abort="];
    flags.push("--initialMemory", String(16 * (INITIAL_MEBIBYTES[basename(entry, ".ts")] ?? 0)));
    const { error } = await asc.main([join(ASSEMBLY, entry), "--outFile", outFile, ...flags], {
      stderr: process.stderr,
    });
    if (error) process.exit(1);
  }
}

/** These files, and all that they lead to by the relative paths that `pattern` finds. */
function reachedFrom(files, pattern, fileOf = normalize) {
  const reached = new Set(files.map(fileOf));
  for (const file of reached) {
    for (const [, target] of readFileSync(file, "utf8").matchAll(pattern))
      reached.add(fileOf(join(dirname(file), target)));
  }
  return reached;
}

/**
 * Node takes longer to load a few hundred small modules than most queries take to run. So what `query` needs goes in
 * two files, and the rest in pieces that are loaded when they are needed.
 */
async function bundleCommand() {
  const { rolldown } = await import("rolldown");
  const input = ["dist/cli/main.js", "dist/cli/demo/feed.js", "dist/cli/demo/market.js"];
  const isPackage = (name) => !name.startsWith(".") && !isAbsolute(name);
  const bundle = await rolldown({
    input,
    platform: "node",
    external: isPackage,
    checks: { ineffectiveDynamicImport: false },
  });
  const groupOf = (name) => {
    const files = reachedFrom([`dist/cli/${name}.js`], /from "(\.[^"]*)"/g);
    return { name, test: (path) => files.has(relative(".", path)) };
  };
  const groups = ["program", "query-run"].map(groupOf);
  const { output } = await bundle.generate({
    chunkFileNames: "[name].js",
    comments: false,
    codeSplitting: { groups },
  });
  rmSync("dist/cli", { recursive: true });
  mkdirSync("dist/cli");
  for (const { fileName, code } of output) writeFileSync(join("dist/cli", fileName), code);
  chmodSync("dist/cli/main.js", 0o755);
}

/** Keeps only the declarations that an entry point leads to. */
function pruneDeclarations() {
  const declarationsOf = (script) => normalize(script).replace(/\.js$/, ".d.ts");
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const reached = reachedFrom(Object.values(exports), /(?:from |import\()"(\.[^"]*)"/g, declarationsOf);
  for (const path of pathsUnder("dist")) if (path.endsWith(".d.ts") && !reached.has(path)) rmSync(path);
}

// The flags undo those of an npm that is running this script, which would otherwise be inherited.
if (!existsSync("node_modules/typescript")) {
  execSync("npm ci --include=dev --ignore-scripts --no-global --no-dry-run", { stdio });
}

if (!process.argv.includes("--if-stale") || isStale()) {
  console.error("Building splayed…");
  rmSync("dist", { recursive: true, force: true });
  await Promise.all([compileTypeScript(), compileTypeScript("--project", join("src", PAGE)), compileKernels()]);
  for (const name of readdirSync(join("src", PAGE)).filter((name) => /\.(html|css|svg)$/.test(name))) {
    copyFileSync(join("src", PAGE, name), join("dist", PAGE, name));
  }
  await bundleCommand();
  pruneDeclarations();
  writeFileSync(STAMP, "");
}
