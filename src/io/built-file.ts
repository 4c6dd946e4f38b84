import { fileURLToPath } from "node:url";

/** The path of something that the build puts in `dist/`. It holds from `src/io`, `build/io` and the bundles. */
export function builtFile(path: string): string {
  return fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));
}
