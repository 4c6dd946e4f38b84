import { readFileSync } from "node:fs";

/** The part of the WebAssembly API that we use. TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** A module's linear memory. Growing it detaches every view of the old `buffer`. */
export interface KernelMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

const compiled = new Map<string, object>();

/** A new instance, with memory of its own, of the module built from `assembly/<name>.ts`. */
export function instantiate<Exports>(name: string): Exports & { readonly memory: KernelMemory } {
  let module = compiled.get(name);
  if (!module) {
    // This path holds from src/kernels, where tests run, as well as from build/kernels and the bundles.
    module = new WebAssembly.Module(readFileSync(new URL(`../../dist/kernels/${name}.wasm`, import.meta.url)));
    compiled.set(name, module);
  }
  return new WebAssembly.Instance(module).exports as Exports & { readonly memory: KernelMemory };
}
