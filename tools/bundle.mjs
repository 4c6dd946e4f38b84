// Turns the modules in build/ into the scripts and declarations of dist/. Node takes longer to load a few hundred small
// modules than most queries take to run, so what a query needs goes in two files, and the rest in pieces that are loaded
// when they are needed. All code lies two folders below the package's root, as `io/built-file.ts` expects.
import { chmodSync, cpSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join, normalize, relative } from "node:path";
import { rolldown } from "rolldown";

/** These files, and all that they lead to by the relative paths that `pattern` finds. */
function reachedFrom(files, pattern, fileOf = normalize) {
  const reached = new Set(files.map(fileOf));
  for (const file of reached) {
    for (const [, target] of readFileSync(file, "utf8").matchAll(pattern))
      reached.add(fileOf(join(dirname(file), target)));
  }
  return reached;
}

const moduleAt = (path) => `build/${path}.js`;

/** `entries` and `groups` give modules by the names of their files. A group takes all that its module imports. */
async function bundle(entries, folder, groups) {
  const bundler = await rolldown({
    input: Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, moduleAt(path)])),
    platform: "node",
    external: (name) => !name.startsWith(".") && !isAbsolute(name) && !name.startsWith("build/"),
    checks: { ineffectiveDynamicImport: false },
  });
  const groupOf = ([name, path]) => {
    const files = reachedFrom([moduleAt(path)], /from "(\.[^"]*)"/g);
    return { name, test: (file) => files.has(relative(".", file)) };
  };
  await bundler.write({
    dir: "dist",
    chunkFileNames: `${folder}/[name].js`,
    comments: false,
    codeSplitting: { groups: Object.entries(groups).map(groupOf) },
  });
}

export async function bundleAll() {
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const offered = Object.values(exports).flatMap((file) => /^\.\/dist\/(.*)\.js$/.exec(file)?.[1] ?? []);
  const library = Object.fromEntries([...offered, "io/write-worker"].map((path) => [path, path]));
  await bundle(library, "lib", { time: "time/index", core: "index" });

  const command = { "cli/main": "cli/main", "cli/feed": "cli/demo/feed", "cli/market": "cli/demo/market" };
  await bundle(command, "cli", { program: "cli/program", "query-run": "cli/query-run" });
  chmodSync("dist/cli/main.js", 0o755);

  const declarationsOf = (script) => normalize(script).replace(/\.js$/, ".d.ts");
  for (const file of reachedFrom(offered.map(moduleAt), /(?:from |import\()"(\.[^"]*)"/g, declarationsOf)) {
    cpSync(file, join("dist", relative("build", file)));
  }
}
