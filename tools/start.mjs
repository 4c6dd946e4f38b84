// `npm start` runs the demo, and `npm start -- ARGS` the command with those arguments.
if (process.argv.length === 2) process.argv.push("demo");
// npm runs scripts in the package's folder. Paths should mean what they did where it was typed.
process.chdir(process.env.INIT_CWD ?? ".");
await import("../dist/cli/main.js");
