// The package as users get it, installed outside the checkout. Run by `npm run test:package`.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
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

function project(name, ...install) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  cpSync(join(__dirname, 'consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"private":true}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...install);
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
  const flags = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022'];
  expect(tool(folder, 'tsc', ...flags, '--types', 'node', ...files)).toBe('');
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
  const peers = Object.entries(manifest.peerDependencies).map(
    ([name, range]) => `${name}@${range}`,
  );
  const folder = project('peers', tarball, '@types/node@20', ...peers);
  expect(run(folder, process.execPath, 'smoke.mjs', ...entries)).toBe('ok\n');
  checkTypes(folder, entries);
});

it('installs from a git URL', () => {
  const folder = project('git', `git+${pathToFileURL(root)}`, '@types/node@20');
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
