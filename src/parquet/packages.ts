import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

// Each package is loaded on first use. None can be awaited: a merge can put history under a query that is running.
// Those that are reached beneath their entry points are pinned to one version.

/** TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => object;
};

/** What Emscripten adds to the options that it is given. Both calls return -1 on failure. */
interface Zstd {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(pointer: number): void;
  _compressBound(size: number): number;
  _compress(to: number, room: number, from: number, size: number, level: number): number;
  _decompress(to: number, room: number, from: number, size: number): number;
}

function once<T>(load: (require: NodeJS.Require) => T): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= load(createRequire(import.meta.url));
    return loaded;
  };
}

/** Reads Thrift's compact protocol. */
export const thriftPackage = once<typeof import("hyparquet/src/thrift.js")>((require) =>
  require("hyparquet/src/thrift.js"),
);

/** Reads Snappy. */
export const snappyPackage = once<typeof import("hyparquet/src/snappy.js")>((require) =>
  require("hyparquet/src/snappy.js"),
);

/** Reads LZ4. */
export const lz4Package = once<typeof import("lz4js")>((require) => require("lz4js"));

/** The reference zstd, as WebAssembly. Its own entry point loads in the background, so this goes beneath that. */
export const zstdPackage = once((require) => {
  const module = new WebAssembly.Module(readFileSync(require.resolve("@foxglove/wasm-zstd/dist/wasm-zstd.wasm")));
  const options = {
    instantiateWasm(imports: object, receive: (instance: object) => void): void {
      receive(new WebAssembly.Instance(module, imports));
    },
  };
  require("@foxglove/wasm-zstd/dist/wasm-zstd.js")(options);
  return options as unknown as Zstd;
});
