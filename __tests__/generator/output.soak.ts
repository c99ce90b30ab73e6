// Generated code, judged by the compiler and by Prettier.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FLOWS, HOSTILE, REQUESTS, SHAPES } from './descriptions';
import { compile, filesIn, generate, ROOT } from './support';

jest.setTimeout(120_000);

const USE = `
import { Acme, Cat, errorBody, AcmeError, type User } from './index.js';
const { things } = new Acme();
const user: User = await things.user({ fullName: 'A', nick: null, password: 'p', role: 'admin' });
export const read: [bigint, Date | undefined, string | undefined] = [user.id, user.seenAt, user.manager?.fullName];
// @ts-expect-error A read-only field is not for sending.
await things.user({ id: 1, fullName: 'A' });
// @ts-expect-error A required field is missing.
await things.user({});
const pet = await things.pet({ petType: 'Cat', livesLeft: 9 });
export const lives: number | undefined = pet instanceof Cat ? pet.livesLeft : 0;
export const code: number | undefined = errorBody(null, AcmeError)?.errorCode;
// @ts-expect-error One of its successes has no body.
(await things.either()).raw;
`;

let folders;
beforeAll(async () => {
  const made = await Promise.all([SHAPES, FLOWS, REQUESTS, HOSTILE].map((it) => generate(it)));
  folders = made.map(({ out }) => out);
});

it('compiles, with the types that the description gives', () => {
  const use = join(folders[0], 'use.ts');
  writeFileSync(use, USE);
  expect(compile(use, ...folders.map((out) => join(out, 'index.ts')))).toEqual([]);
  writeFileSync(use, USE.replace('[bigint', '[number'));
  expect(compile(use)).toEqual([expect.stringContaining("'bigint' is not assignable")]);
  writeFileSync(use, '');
});

it('has no `any`, and imports only public entry points', () => {
  const code = folders.flatMap((out) => Object.values(filesIn(out))).join('');
  expect(code.replace(/\/\*\*.*?\*\//gs, '')).not.toMatch(/\bany\b/);
  expect(new Set(code.match(/(?<= from ')[^.][^']*/g))).toEqual(
    new Set(['paceline', 'paceline/openapi']),
  );
});

it('is laid out as Prettier would', () => {
  const flags = ['--config', join(ROOT, '.prettierrc.json'), '--list-different'];
  const prettier = join(ROOT, 'node_modules/prettier/bin/prettier.cjs');
  const files = folders.slice(0, 3).map((out) => `${out}/**/*.ts`);
  const result = spawnSync(process.execPath, [prettier, ...flags, ...files], { encoding: 'utf8' });
  expect(result).toMatchObject({ status: 0, stdout: '' });
});
