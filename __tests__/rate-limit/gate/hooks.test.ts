import { ConfigurationError } from 'paceline';
import { batch } from '../../helpers/batch';
import { setUp, virtual } from '../../helpers/service';

/** Makes three calls, one at a time, with a hook that rejects. Counts the rejections left unhandled. */
async function withRejecting(hook: string) {
  const unhandled = new Set();
  const reject = () => {
    const promise = Promise.reject(new Error('faulty'));
    unhandled.add(promise);
    promise.catch(() => {});
    // Jest hides the process's own events from a test.
    promise.then = (onValue, onError) => {
      if (onError) unhandled.delete(promise);
      return Promise.prototype.then.call(promise, onValue, onError);
    };
    return promise;
  };
  const logger = { error: jest.fn() };
  const { service } = setUp({}, { rateLimit: { maxConcurrent: 1, [hook]: reject }, logger });
  return { ...(await batch(3, () => service.get('/x'))), unhandled: unhandled.size, logger };
}

it.each(['bucketFor', 'costFor', 'partitionFor', 'priorityFor', 'tenantFor'])(
  'refuses an async %s by name, and handles its rejection',
  virtual(async (hook) => {
    const { errors, unhandled } = await withRejecting(hook);
    expect([errors.length, unhandled]).toEqual([3, 0]);
    expect(errors[0]).toBeInstanceOf(ConfigurationError);
    expect(errors[0].message).toContain(hook);
  }),
);

it(
  'logs an async usageFrom, handles its rejection, and gives each call its result',
  virtual(async () => {
    const { lost, unhandled, logger } = await withRejecting('usageFrom');
    expect([lost, unhandled, logger.error.mock.calls.length]).toEqual([0, 0, 3]);
  }),
);
