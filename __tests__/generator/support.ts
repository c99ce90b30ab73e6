import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { createTestApi } from 'paceline/testing';
import { runCommand } from '../../src/generator/command';

export const ROOT = resolve(__dirname, '../..');

const scratch = mkdtempSync(join(tmpdir(), 'paceline-generator-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A new folder with these files in it. An object is saved as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [path, content] of Object.entries(files)) {
    const isText = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), isText ? content : JSON.stringify(content));
  }
  return folder;
}

/** The text of each file below `folder`, by path. */
export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .map((path) => [path.slice(folder.length + 1), readFileSync(path, 'utf8')]),
  );

export async function paceline(...args) {
  const printed = { log: '', error: '' };
  const code = await runCommand(args, '1.2.3', {
    log: (line) => (printed.log += `${line}\n`),
    error: (line) => (printed.error += `${line}\n`),
  });
  return { code, ...printed };
}

/** Runs the command on `api.json` in `folder`, and on `config.json` if there is one. */
export async function generateIn(folder, ...flags) {
  const out = join(folder, 'sdk');
  const config = readdirSync(folder).includes('config.json');
  const all = [...(config ? ['--config', join(folder, 'config.json')] : []), ...flags];
  const file = join(folder, 'api.json');
  return { out, ...(await paceline('generate', file, '--out', out, '--name', 'Acme', ...all)) };
}

export const generate = (description, config?) =>
  generateIn(folderWith({ 'api.json': description, ...(config && { 'config.json': config }) }));

/** The exports of a generated SDK, running on the source of Paceline. */
export async function load(out) {
  const { outputFiles } = await build({
    entryPoints: [join(out, 'index.ts')],
    bundle: true,
    format: 'cjs',
    external: ['paceline'],
    tsconfigRaw: {},
    write: false,
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, require);
  return module.exports;
}

/** Generates and loads an SDK. `connect` gives a client of a test API that answers with `reply`. */
export async function sdkOf(description, config?) {
  const made = await generate(description, config);
  if (made.code !== 0) throw new Error(made.error);
  const sdk = await load(made.out);
  function connect(reply = () => ({ status: 204 }), options = {}) {
    const api = createTestApi({ routes: { '* /*': reply } });
    const logger = { warn: jest.fn(), error: jest.fn(), info: jest.fn(), debug: jest.fn() };
    const client = new sdk.Acme({ axios: { adapter: api.adapter }, logger, ...options });
    const sent = () => {
      const request = api.requests.at(-1);
      return { ...request, query: Object.fromEntries(request.query) };
    };
    return { api, client, logger, sent };
  }
  return { ...made, ...sdk, connect, code: Object.values(filesIn(made.out)).join('\n') };
}

/** The compiler's complaints about these SDKs, under its strictest options. */
export function compile(...entries) {
  const { paths } = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).compilerOptions;
  const compilerOptions = {
    ...{ strict: true, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true },
    ...{ noUnusedLocals: true, noImplicitOverride: true, verbatimModuleSyntax: true },
    ...{ module: 'preserve', target: 'es2023', noEmit: true, skipLibCheck: true },
    ...{ types: ['node'], typeRoots: [join(ROOT, 'node_modules/@types')] },
    paths: Object.fromEntries(Object.keys(paths).map((it) => [it, [join(ROOT, paths[it][0])]])),
  };
  const folder = folderWith({ 'tsconfig.json': { compilerOptions, files: entries } });
  const tsc = join(ROOT, 'node_modules/typescript-7/bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: 'utf8' });
  // Paceline's own source is not written for these options.
  return (stdout + stderr)
    .split('\n')
    .filter((line) => /^\S/.test(line) && !/^[^(]*\/src\//.test(line));
}

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const string = { type: 'string' };
export const integer = { type: 'integer' };
export const listOf = (items) => ({ type: 'array', items });
export const objectOf = (properties, more = {}) => ({ type: 'object', properties, ...more });
export const json = (schema) => ({ description: '', content: { 'application/json': { schema } } });
export const query = (name, schema = string, more = {}) => ({ name, in: 'query', schema, ...more });
export const inPath = (name, schema = string, more = {}) =>
  query(name, schema, { in: 'path', required: true, ...more });

/** A description with these operations, by route. Each is in `things` and gives 204, unless it says otherwise. */
export function described(operations, schemas = {}, more = {}) {
  const paths = {};
  for (const [route, operation] of Object.entries(operations)) {
    const [, method, path] = /^(\w+) (.*)/s.exec(route);
    const whole = { tags: ['things'], responses: { 204: { description: '' } }, ...operation };
    paths[path] = { ...paths[path], [method.toLowerCase()]: whole };
  }
  return {
    openapi: '3.0.3',
    info: { title: 'Acme', version: '1' },
    servers: [{ url: 'https://api.acme.test' }],
    paths,
    ...more,
    components: { schemas, ...more.components },
  };
}
