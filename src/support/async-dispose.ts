declare global {
  // For programs whose `lib` is too old to have it. It merges with the standard declaration.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

/** Where the runtime lacks the symbol, compilers that rewrite `await using` look for this one. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
