import { join } from 'node:path';
import { times } from '../helpers/promises';
import { runScript } from '../helpers/script';
import { bundledRecipe } from './recipe';

it('refunds what the streamed chats of real SDKs did not use', async () => {
  const output = await runScript(
    join(__dirname, 'streams-child.ts'),
    bundledRecipe('Counting tokens'),
  );
  expect(Object.values(JSON.parse(output))).toEqual(times(4, () => times(10, () => 'Hi')));
}, 90_000);
