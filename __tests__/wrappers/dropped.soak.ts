import { join } from 'node:path';
import { runScript } from '../helpers/script';

it('frees the slot of a long body that its caller has dropped', async () => {
  expect(await runScript(join(__dirname, 'dropped-child.ts'))).toBe('200\n');
});
