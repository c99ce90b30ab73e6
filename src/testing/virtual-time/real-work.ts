import { replace, type Restore } from './globals';

/** Node's names for work that ends by itself, and soon: file operations and `setImmediate`. */
const SHORT_LIVED = /^(FSReq|CloseReq|FileHandleCloseReq|Immediate)/;

/**
 * Gives a function that tells whether real work is under way. Time must stand still for it, or a
 * timeout of 30 s would fire while a file is read or a token is signed.
 */
export function watchRealWork(restores: Restore[]): () => boolean {
  // Node does not list WebCrypto's work among its resources, so the calls are counted.
  let cryptoCalls = 0;
  const { subtle } = crypto;
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(subtle))) {
    const method: unknown = Reflect.get(subtle, name);
    if (name === 'constructor' || typeof method !== 'function') continue;
    const counted = async (...args: unknown[]): Promise<unknown> => {
      cryptoCalls += 1;
      try {
        return (await Reflect.apply(method, subtle, args)) as unknown;
      } finally {
        cryptoCalls -= 1;
      }
    };
    restores.push(replace(subtle, name, counted));
  }

  return () =>
    cryptoCalls > 0 || process.getActiveResourcesInfo().some((name) => SHORT_LIVED.test(name));
}
