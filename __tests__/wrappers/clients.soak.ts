import { join } from 'node:path';
import { runScript } from '../helpers/script';
import { CLIENTS } from './clients';

let results;

beforeAll(async () => {
  results = JSON.parse(await runScript(join(__dirname, 'clients-child.ts')));
}, 280_000);

describe.each(Object.keys(CLIENTS))('%s', (name) => {
  it.each(['express', 'tokens'])(
    'sends 80 calls at 20 in 2 s on %s, and none is refused',
    (server) => expect(results[`${name} on ${server}`]).toEqual({ intact: 80, refused: 0 }),
  );
});
