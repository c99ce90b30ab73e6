/** On the global timer, so that fake timers and virtual time drive it. */
export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

/** What a promise rejects with. It fails the test if the promise resolves. */
export const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    () => Promise.reject(new Error('It should have been rejected')),
    (error) => error,
  );
