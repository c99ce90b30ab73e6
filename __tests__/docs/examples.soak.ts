import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { runScript } from '../helpers/script';

const folder = join(__dirname, '../../docs/examples');

it.concurrent.each(readdirSync(folder).filter((name) => name.endsWith('.ts')))(
  '%s runs',
  async (example) => expect(await runScript(join(folder, example))).not.toBe(''),
  90_000,
);
