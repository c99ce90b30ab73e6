import { withVirtualTime } from 'paceline/testing';
import { sleep } from '../helpers/promises';
import { inMemory } from './fronts';

/** 2023-11-14T22:13:20.000Z */
const EPOCH_MS = 1_700_000_000_000;

export const ALGORITHMS = [
  'fixed-window',
  'aligned-window',
  'sliding-log',
  'sliding-counter',
  'token-bucket',
];

/**
 * The replies, each with the `atMs` of its return, to requests sent at these times. A step is a
 * time, `[time, axios config]`, or a function that is called with the API.
 */
export const repliesAt = (steps, options) =>
  withVirtualTime(
    async () => {
      const { api, http } = inMemory(options);
      const replies = [];
      for (const step of steps) {
        if (typeof step === 'function') {
          await new Promise(setImmediate);
          step(api);
          continue;
        }
        const [atMs, config] = [step].flat();
        const waitMs = EPOCH_MS + atMs - Date.now();
        if (waitMs > 0) await sleep(waitMs);
        const reply = http.request({ url: '/', ...config }).catch((error) => ({ error }));
        replies.push(reply.then((it) => ({ ...it, atMs: Date.now() - EPOCH_MS })));
      }
      return Promise.all(replies);
    },
    { startEpochMs: EPOCH_MS },
  );

export const marks = (replies) =>
  replies.map(({ status }) => (status === 200 ? '+' : '-')).join('');

export const limitHeaders = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => /limit|retry/.test(name)));
