import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { cp, mkdtemp, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const ROOT = join(__dirname, '../..');
const EXTENSIONS = { esm: 'mjs', cjs: 'cjs' };

export type Format = keyof typeof EXTENSIONS;

let installation: Promise<string> | undefined;
const compiled = new Map<string, Promise<string>>();

/** Builds the package and copies it to a folder, where `paceline` resolves as it does for users. */
async function install(): Promise<string> {
  await promisify(execFile)(process.execPath, ['.ci/build/main.mjs', '--if-changed'], {
    cwd: ROOT,
  });
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  await cp(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  await cp(join(ROOT, 'package.json'), join(folder, 'package.json'));
  await symlink(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  return folder;
}

async function compile(script: string, format: Format): Promise<string> {
  const outfile = join(await (installation ??= install()), `${script}.${EXTENSIONS[format]}`);
  await build({
    entryPoints: [join(__dirname, `${script}.ts`)],
    outfile,
    format,
    bundle: true,
    platform: 'node',
    packages: 'external',
    // Without the `paths` of tsconfig.json, which lead to the source.
    tsconfigRaw: {},
    // A CJS script must `require` its client, or it would measure the ESM build.
    supported: { 'dynamic-import': format === 'esm' },
  });
  return outfile;
}

/** The path of a script of this folder, such as `cpu-worker`, compiled to use the built package. */
export function onBuild(script: string, format: Format = 'esm'): Promise<string> {
  const key = `${script} ${format}`;
  if (!compiled.has(key)) compiled.set(key, compile(script, format));
  return compiled.get(key)!;
}
