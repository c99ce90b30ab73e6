// The programs in `../releases` were written for the release that their folder names. Each must
// compile and run against the built package. Never edit one to make it pass: where two releases'
// programs conflict, mark the older line with `@ts-expect-error` and list it in docs/migrating.md.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import manifest from '../../package.json';

jest.setTimeout(300_000);

const root = resolve(__dirname, '../..');
const releases = join(root, '__tests__/releases');
const scratch = mkdtempSync(join(tmpdir(), 'paceline-releases-'));
const programs = readdirSync(releases, { recursive: true }).filter((file) =>
  /^\d.*\.ts$/.test(file),
);

function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    encoding: 'utf8',
    timeout: 120_000,
  });
  return status === 0 ? 'ok' : `${stdout}${stderr}` || `It ended with ${status}`;
}

function compile(compiler) {
  const flags = '--strict --module nodenext --target es2022 --types node --rootDir . --outDir out';
  return node(
    scratch,
    join(root, 'node_modules', compiler, 'bin/tsc'),
    ...flags.split(' '),
    ...programs,
  );
}

let compiled;

beforeAll(() => {
  expect(node(root, '.ci/build/main.mjs', '--if-changed')).toBe('ok');
  cpSync(releases, scratch, { recursive: true });
  writeFileSync(join(scratch, 'package.json'), '{"type":"module"}');
  mkdirSync(join(scratch, 'node_modules'));
  symlinkSync(root, join(scratch, 'node_modules/paceline'));
  symlinkSync(join(root, 'node_modules/@types'), join(scratch, 'node_modules/@types'));
  compiled = { typescript: compile('typescript'), 'typescript-7': compile('typescript-7') };
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

it('has programs for this release', () => {
  expect(readdirSync(releases)).toContain(manifest.version);
});

it.each(['typescript', 'typescript-7'])('compiles the programs with %s', (compiler) => {
  expect(compiled[compiler]).toBe('ok');
});

it.each(programs)('runs %s', (program) => {
  expect(node(scratch, join('out', program.replace(/ts$/, 'js')))).toBe('ok');
});
