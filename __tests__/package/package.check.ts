// The package as users get it, installed outside the checkout. Run by `npm run test:package`.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { startTestApi } from 'paceline/testing';
import { chromium } from 'playwright-core';
import manifest from '../../package.json';

jest.setTimeout(900_000);

const root = resolve(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'paceline-package-'));
const entries = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => `paceline${path.slice(1)}`);
const needsPeer = ['paceline/resources', 'paceline/ghost', 'paceline/undici', 'paceline/otel'];
const withoutPeers = entries.filter((entry) => !needsPeer.includes(entry));
const browserPath = spawnSync('sh', ['-c', 'command -v chromium']).stdout?.toString().trim();

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

const tool = (cwd, name, ...args) => run(cwd, join(root, 'node_modules/.bin', name), ...args);

const install = (folder, ...packages) =>
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...packages);

const usePeers = (folder, node = process.execPath) => JSON.parse(run(folder, node, 'peers.mjs'));
const ALL_WORK = { undici: 'works', otel: 'works', resources: 'works', ghost: 'works' };

function project(name, ...packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  cpSync(join(__dirname, 'consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"private":true}');
  install(folder, ...packages);
  return folder;
}

function checkTypes(folder, names) {
  const source = `${names.map((name, n) => `export * as entry${n} from '${name}';`).join('\n')}
    import { CoreService, type Job } from 'paceline';
    class Mine extends CoreService {}
    export const job: Promise<Job> = new Mine('key', 'https://api.example.com').fetchResults('/1');
    // @ts-expect-error The types are real: this option takes a number.
    new Mine({ baseUrl: 'https://api.example.com', timeoutMs: '1' });`;
  const files = ['types.mts', 'types.cts'];
  for (const file of files) writeFileSync(join(folder, file), source);
  const flags = [
    '--noEmit',
    '--strict',
    '--exactOptionalPropertyTypes',
    '--module',
    'node16',
    '--target',
    'es2022',
  ];
  for (const compiler of ['typescript', 'typescript-7']) {
    const tsc = join(root, 'node_modules', compiler, 'bin/tsc');
    expect(run(folder, process.execPath, tsc, ...flags, '--types', 'node', ...files)).toBe('');
  }
}

let tarball;
let bare;

beforeAll(() => {
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(scratch, readdirSync(scratch)[0]);
  bare = project('bare', tarball, '@types/node@20');
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

it('is clean for publint and attw', () => {
  expect(tool(root, 'publint', 'run', tarball, '--strict')).toContain('All good');
  expect(tool(root, 'attw', tarball)).toContain('No problems found');
});

it('works by ESM and CJS, with types, without any optional peer', () => {
  const installed = readdirSync(join(bare, 'node_modules'));
  expect(installed.filter((name) => /^(zod|undici|@opentelemetry)$/.test(name))).toEqual([]);
  expect(run(bare, process.execPath, 'smoke.mjs', ...withoutPeers)).toBe('ok\n');
  checkTypes(bare, withoutPeers);
});

it('loads every entry point once its peer is there', () => {
  const peers = Object.keys(manifest.peerDependencies).map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  );
  const folder = project('peers', tarball, '@types/node@20', ...peers);
  expect(run(folder, process.execPath, 'smoke.mjs', ...entries)).toBe('ok\n');
  expect(usePeers(folder)).toEqual(ALL_WORK);
  checkTypes(folder, entries);
});

it('installs beside older peers, and names each where it is used', () => {
  const folder = project('older', 'zod@3', 'undici@6', '@opentelemetry/api@1.2', '@types/node@20');
  install(folder, tarball);
  expect(run(folder, process.execPath, 'smoke.mjs', ...withoutPeers)).toBe('ok\n');
  checkTypes(folder, withoutPeers);
  expect(usePeers(folder)).toEqual({
    undici: expect.stringMatching(/^undici must be version 7 or later/),
    otel: expect.stringMatching(/^@opentelemetry\/api must be version 1.3 or later/),
    resources: expect.stringMatching(/^schemas.schema must be a zod 4 .* got one of zod 3/),
    ghost: expect.stringMatching(/^zod must be version 4 or later/),
  });
});

it('works with the oldest peers that it accepts', () => {
  const folder = project('oldest', 'zod@4.0.0', 'undici@7.0.0', '@opentelemetry/api@1.3.0');
  install(folder, tarball);
  expect(usePeers(folder)).toEqual(ALL_WORK);
});

it('installs beside undici 8, and sends with it on the Node that it needs', () => {
  const folder = project('newer', 'zod@4', 'undici@8', '@opentelemetry/api@1', 'node@24');
  install(folder, tarball);
  expect(run(folder, process.execPath, 'smoke.mjs', ...withoutPeers)).toBe('ok\n');
  expect(usePeers(folder, join(folder, 'node_modules/.bin/node'))).toEqual(ALL_WORK);
});

it('generates a package that builds, passes its test and packs', () => {
  const description = join(root, 'docs/examples/generator/library.yaml');
  const flags = ['--out', 'sdk', '--name', 'Library', '--package'];
  expect(run(bare, 'npx', 'paceline', 'generate', description, ...flags)).toContain('3 operations');
  const folder = join(bare, 'sdk');
  install(folder, tarball);
  expect(run(folder, 'npm', 'test')).toMatch(/pass 2\n.*fail 0/);
  expect(run(folder, 'npm', 'run', 'generate', '--', '--check')).toContain('up to date');
  const [{ files }] = JSON.parse(run(folder, 'npm', 'pack', '--dry-run', '--json', '--silent'));
  const paths = files.map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(['README.md', 'dist/index.js', 'dist/index.d.ts']));
  expect(paths.filter((path) => /test|lock/.test(path))).toEqual([]);
  // The command's libraries are inside it, and are all that an application gains by it.
  expect(readFileSync(join(root, 'dist/command.mjs')).length).toBeLessThan(1_000_000);
  expect(existsSync(join(bare, 'node_modules/js-yaml'))).toBe(false);
});

it('ships every file that its README and manual link to', () => {
  const installed = join(bare, 'node_modules/paceline');
  const pages = readdirSync(installed, { recursive: true }).filter((file) => /\.md$/.test(file));
  const targets = pages.flatMap((page) =>
    Array.from(
      readFileSync(join(installed, page), 'utf8').matchAll(/\]\((?!https?:)([^)#\s]+)/g),
      ([, file]) => join(dirname(page), file),
    ),
  );
  expect(targets).toContain('docs/writing-a-service.md');
  expect(targets.filter((target) => !existsSync(join(installed, target)))).toEqual([]);
});

it('ships ?. and ?? as written, and nothing marked @internal', () => {
  const dist = join(bare, 'node_modules/paceline/dist');
  const textOf = (ending) =>
    readdirSync(dist)
      .filter((file) => file.endsWith(ending) && !/^(command|vendor-)/.test(file))
      .map((file) => readFileSync(join(dist, file), 'utf8'))
      .join('');
  const operatorsIn = (ending) => textOf(ending).match(/\?[.?]/g).length;
  expect(operatorsIn('.js')).toBe(operatorsIn('.mjs'));
  expect(textOf('ts').includes('@internal')).toBe(false);
});

it('installs from a git URL, and fetches only what the build needs', () => {
  const cache = `--cache=${join(scratch, 'empty-cache')}`;
  const folder = project('git', cache, `git+${pathToFileURL(root)}`, '@types/node@20');
  const fetched = run(folder, 'npm', 'cache', 'ls', cache);
  expect(fetched).toMatch(/\/rollup-[\d.]+tgz/);
  expect(fetched).not.toMatch(/\/jest-[\d.]+tgz/);
  expect(run(folder, process.execPath, 'smoke.mjs', ...withoutPeers)).toBe('ok\n');
  checkTypes(folder, withoutPeers);
});

it.each([
  ['node@20', /^v20\./],
  ['node@22', /^v22\./],
  ['node@24', /^v24\./],
  ['bun@1', /^1\./],
])('runs on %s', (runtime, version) => {
  const [name] = runtime.split('@');
  const binary = join(project(runtime.replace('@', '-'), runtime), 'node_modules/.bin', name);
  expect(run(bare, binary, '--version')).toMatch(version);
  expect(run(bare, binary, 'smoke.mjs', ...withoutPeers)).toBe('ok\n');
});

(browserPath ? it : it.skip)('runs bundled in Chromium', async () => {
  const bundle = buildSync({
    entryPoints: [join(bare, 'page.mjs')],
    bundle: true,
    platform: 'browser',
    write: false,
  });
  const api = await startTestApi({
    rateLimit: { limit: 6, windowMs: 1000, headers: 'draft-8' },
    jobs: { pendingPolls: 1 },
    routes: {
      'GET /': () => ({
        headers: { 'content-type': 'text/html' },
        body: '<!doctype html><link rel="icon" href="data:,">',
      }),
      'GET /plain': () => ({ body: { ok: true } }),
      'POST /upload': async ({ body }) => ({ body: { text: await body.get('file').text() } }),
    },
  });
  const browser = await chromium.launch({
    executablePath: browserPath,
    args: ['--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
  try {
    const page = await browser.newPage();
    await page.goto(api.url);
    await page.addScriptTag({ content: bundle.outputFiles[0].text });
    expect(await page.evaluate('smoke()')).toEqual({
      results: [1, 2, 3],
      cached: true,
      uploaded: { text: 'hello' },
      notFound: true,
      vendor: true,
    });
    expect(api.stats.refused).toBe(0);
    expect(api.requests.at(-1).headers.authorization).toBe('Bearer smoke-key');
  } finally {
    await browser.close();
    await api.close();
  }
});
