// Compiles the TypeScript into build/, for tools that reach past the interface. Then makes dist/, which is what ships: the
// bundled library and command, the watcher's page, and each file in src/kernels/assembly as a WebAssembly module.
// usage: build.mjs [--if-stale]
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const STAMP = "build/.built";
const ASSEMBLY = "src/kernels/assembly";
const PAGE = "watcher/page";
// Growing a memory detaches its buffer, and once any buffer has been detached V8 checks every use of every typed array,
// which halves the speed of simple loops. So kernels start with room for ordinary work. Untouched pages cost nothing.
const INITIAL_MEBIBYTES = { csv: 40, rowlog: 32, pages: 8, "as-of": 8 };
// Standard output is left alone, since `npm start -- query …` writes data there.
const stdio = ["ignore", 2, 2];

const pathsUnder = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

function isStale() {
  if (!existsSync(STAMP) || !existsSync("dist")) return true;
  const inputs = ["package.json", "tsconfig.json", "tools/build.mjs", "tools/bundle.mjs", "src", ...pathsUnder("src")];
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

// The flags undo those of an npm that is running this script, which would otherwise be inherited.
if (!existsSync("node_modules/typescript")) {
  execSync("npm ci --include=dev --ignore-scripts --no-global --no-dry-run", { stdio });
}

if (!process.argv.includes("--if-stale") || isStale()) {
  console.error("Building splayed…");
  for (const folder of ["build", "dist"]) rmSync(folder, { recursive: true, force: true });
  await Promise.all([compileTypeScript(), compileTypeScript("--project", join("src", PAGE)), compileKernels()]);
  for (const folder of [join("src", PAGE), join("build", PAGE)]) {
    cpSync(folder, join("dist", PAGE), { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
  }
  await (await import("./bundle.mjs")).bundleAll();
  writeFileSync(STAMP, "");
}
