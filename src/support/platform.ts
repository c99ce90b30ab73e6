import type * as AsyncHooks from 'node:async_hooks';
import type * as Crypto from 'node:crypto';
import type * as Fs from 'node:fs';
import type * as Http from 'node:http';
import type * as Https from 'node:https';
import type * as Stream from 'node:stream';
import type * as Timers from 'node:timers';
import type * as Zlib from 'node:zlib';

interface Builtins {
  'node:async_hooks': typeof AsyncHooks;
  'node:crypto': typeof Crypto;
  'node:fs': typeof Fs;
  'node:http': typeof Http;
  'node:https': typeof Https;
  'node:stream': typeof Stream;
  'node:timers': typeof Timers;
  /** Node has zstd from 22.15. */
  'node:zlib': typeof Zlib & { createZstdDecompress?: () => Stream.Transform };
}

/** A Node module where the runtime has one. An import would break browser bundles. */
export function nodeBuiltin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  const runtime = globalThis as { process?: { getBuiltinModule?: (id: string) => unknown } };
  return runtime.process?.getBuiltinModule?.(name) as Builtins[Name] | undefined;
}

declare global {
  // For programs whose `lib` is too old to have it. It merges with the standard declaration.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

/** Where the runtime lacks the symbol, compilers that rewrite `await using` look for this one. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
