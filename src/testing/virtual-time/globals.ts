import type { VirtualClock, VirtualTimer } from './virtual-clock';

/** Undoes one replacement. */
export type Restore = () => void;

/** Replaces a property, own or inherited, until the returned function is called. */
export function replace(target: object, name: string, value: unknown): Restore {
  const original = Object.getOwnPropertyDescriptor(target, name);
  const enumerable = original?.enumerable ?? false;
  Object.defineProperty(target, name, { value, enumerable, configurable: true, writable: true });
  return () => {
    if (original) Object.defineProperty(target, name, original);
    else Reflect.deleteProperty(target, name);
  };
}

/** Points the global timers and clocks at `clock`, adding each undo to `restores` as it goes. */
export function installClock(
  clock: VirtualClock,
  epochMs: () => number,
  restores: Restore[],
): void {
  // A whole number keeps differences between readings exact.
  const monotonicMs = Math.ceil(performance.now());

  const setter =
    (repeats: boolean) =>
    (callback: (...args: unknown[]) => void, delayMs = 0, ...args: unknown[]): VirtualTimer => {
      if (typeof callback !== 'function') throw new TypeError('A timer needs a function to call');
      return clock.set(() => callback(...args), delayMs, repeats);
    };
  // A timer that was set before virtual time began is still cleared for real.
  const clearer = (clearReal: (timer?: number) => void) => (timer?: number) => {
    if (!clock.clear(timer)) clearReal(timer);
  };

  const replacements: Parameters<typeof replace>[] = [
    [globalThis, 'setTimeout', setter(false)],
    [globalThis, 'setInterval', setter(true)],
    [globalThis, 'clearTimeout', clearer(clearTimeout)],
    [globalThis, 'clearInterval', clearer(clearInterval)],
    [Date, 'now', epochMs],
    [performance, 'now', () => monotonicMs + clock.elapsedMs],
  ];
  for (const replacement of replacements) restores.push(replace(...replacement));
}
