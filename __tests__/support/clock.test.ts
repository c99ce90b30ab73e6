import MockAdapter from 'axios-mock-adapter';
import { Service } from '../helpers/service';

function mocked(rateLimit) {
  const service = new Service({ baseUrl: 'https://api.example.com', rateLimit });
  new MockAdapter(service.http).onGet().reply(200, {});
  return service;
}

afterEach(() => jest.useRealTimers());

it('waits one window, and no more, after fake timers had run far ahead', async () => {
  const service = mocked({ requests: 1, windowMs: 20 });
  jest.useFakeTimers();
  jest.advanceTimersByTime(3_600_000);
  await service.get('/a');
  jest.useRealTimers();
  await expect(service.get('/b', { deadlineMs: 10_000 })).resolves.toEqual({});
});

it('waits one window when fake timers start from 0', async () => {
  const service = mocked({ requests: 1, windowMs: 1000 });
  await service.get('/a');
  jest.useFakeTimers();
  const done = jest.fn();
  void service.get('/b').then(done);
  await jest.advanceTimersByTimeAsync(1002);
  expect(done).toHaveBeenCalled();
});

it('serves a call that was left waiting on a fake timer', async () => {
  const service = mocked({ requests: 1, windowMs: 20 });
  jest.useFakeTimers();
  await service.get('/a');
  const left = service.get('/b');
  jest.useRealTimers();
  await expect(Promise.all([left, service.get('/c')])).resolves.toHaveLength(2);
});

it('follows fake timers that leave the performance clock alone', async () => {
  jest.useFakeTimers({ doNotFake: ['performance'] });
  const service = mocked({ requests: 1, windowMs: 60_000 });
  await service.get('/a');
  const done = jest.fn();
  void service.get('/b').then(done);
  await jest.advanceTimersByTimeAsync(60_100);
  expect(done).toHaveBeenCalled();
});
