// The other end of `inProcess`.
import { once } from "node:events";

const [{ moduleUrl, name, args }] = await once(process, "message");
const returned = await (await import(moduleUrl))[name](...args);
process.send({ returned }, () => process.disconnect());
