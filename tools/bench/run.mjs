// usage: npm run bench -- [NAME [NUMBER]]
// With no name it runs tape, latency and locations. NUMBER is the rows for tape, and the minutes for soak.
import { cpus, totalmem } from "node:os";

const USUAL = ["tape", "latency", "locations"];
const [name, number] = process.argv.slice(2);
if (name !== undefined && ![...USUAL, "soak"].includes(name)) {
  console.error(`There is no benchmark "${name}". Choose ${USUAL.join(", ")} or soak.`);
  process.exit(2);
}

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
);
for (const each of name === undefined ? USUAL : [name]) {
  await (await import(`./${each}.mjs`)).run(number === undefined ? undefined : Number(number));
}
