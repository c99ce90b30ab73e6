const inSoakRun = expect.getState().testPath?.endsWith('.soak.ts');

/**
 * Lets one test run at two sizes. `npm test` takes the quick one. For the full one, which CI runs,
 * put `import './name.test';` in a `name.soak.ts` beside the test.
 */
export const sized = <T>(quick: T, full: T): T => (inSoakRun ? full : quick);

/** For `each`: the first `count` cases in `npm test`, and all of them in the full run. */
export const firstOf = <T>(count: number, cases: readonly T[]) =>
  sized(cases.slice(0, count), cases);

const leaveOut = () => {};

/** For a slow test among quick ones. `npm test` leaves it out: a skip would say that something is missing. */
export const itInSoak = sized(Object.assign(leaveOut, { each: () => leaveOut }) as never, it);
