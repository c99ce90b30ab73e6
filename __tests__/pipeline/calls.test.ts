import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import axios from 'axios';
import { byPageNumber, NotFoundError, paceAxios } from 'paceline';
import { afterTest, clientFor, startServer } from '../core/faults/support';
import { failureOf, times } from '../helpers/promises';

/** It runs in a thread, so that it can close its connections while the test's loop is blocked. */
const CLOSING_SERVER = `
  const { parentPort, workerData: step } = require('node:worker_threads');
  const server = require('node:http').createServer((_request, response) => response.end('ok'));
  server.listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));
  parentPort.on('message', () => {
    server.closeIdleConnections();
    setTimeout(() => (Atomics.store(step, 0, 1), Atomics.notify(step, 0)), 40);
  });`;

function overAxios(baseURL, options) {
  const api = paceAxios(axios.create({ baseURL, proxy: false }), options);
  return { post: async (path, body) => (await api.post(path, body)).data };
}

test.each(['http', 'undici', 'fetch', 'paceAxios'])(
  'over %s, no write goes to a socket that closed while the event loop was blocked',
  async (name) => {
    const step = new Int32Array(new SharedArrayBuffer(4));
    const server = new Worker(CLOSING_SERVER, { eval: true, workerData: step });
    afterTest(() => server.terminate());
    const [port] = await once(server, 'message');
    const client = name === 'paceAxios' ? overAxios : clientFor(name);
    const api = client(`http://127.0.0.1:${port}`, { rateLimit: false });
    const post = () => Promise.all(times(5, () => api.post('/', {})));
    await post();
    for (let round = 0; round < 2; round++) {
      step[0] = 0;
      server.postMessage('close');
      Atomics.wait(step, 0, 0, 5000);
      expect(await post()).toEqual(times(5, () => 'ok'));
    }
  },
);

/** A client whose server gives these statuses in turn. 0 cuts the connection. */
async function answering(...statuses) {
  const server = await startServer((_request, response) => {
    const status = statuses.shift();
    if (status) response.writeHead(status).end('{"message":"No"}');
    else response.destroy();
  });
  return clientFor('http')(server.url, { retry: { delayMs: 1, maxRetries: 1 } });
}

test.each([[[404]], [[0, 0]], [[200]]])(
  "an error's stack leads to the caller: %j",
  async (statuses) => {
    const client = await answering(...statuses);
    function loadTheThing() {
      return client.get('/thing', {
        schema: { '~standard': { validate: () => ({ issues: [{ message: 'No' }] }) } },
      });
    }
    const { stack, message } = await failureOf(loadTheThing());
    expect(stack).toContain(message);
    expect(stack.match(/at loadTheThing .*calls\.test/g)).toHaveLength(1);
  },
);

test.each([
  [[0, 404], true],
  [[502, 404], true],
  [[429, 404], undefined],
  [[404], undefined],
])('the 404 of a DELETE after %j says whether it may have worked', async (statuses, may) => {
  const error = await failureOf((await answering(...statuses)).delete('/thing'));
  expect(error).toBeInstanceOf(NotFoundError);
  expect([error.mayHaveSucceeded, /may have deleted it/.test(error.message)]).toEqual([may, !!may]);
});

test("a list's error leads to whoever made the list", async () => {
  const client = await answering(404);
  function listTheThings() {
    return client.paginate('/things', { strategy: byPageNumber() });
  }
  expect((await failureOf(listTheThings().toArray())).stack).toMatch(/at listTheThings /);
});

test("a job's error leads to whoever waits for the job", async () => {
  const server = await startServer(() => undefined);
  const client = clientFor('http')(server.url, {});
  function waitForTheJob() {
    return client.fetchResults('/job', { deadlineMs: 1 });
  }
  expect((await failureOf(waitForTheJob())).stack).toMatch(/at waitForTheJob /);
});
