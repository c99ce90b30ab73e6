import { inMemory, onSocket } from './fronts';

it.each([
  ['startTestApi', onSocket],
  ['createTestApi', inMemory],
])('%s refuses a body over 64 MiB', async (_name, open) => {
  const { http } = await open();
  expect((await http.post('/', Buffer.alloc(64 * 2 ** 20 + 1))).status).toBe(413);
});
