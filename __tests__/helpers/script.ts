import { execFile } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';

const root = resolve(__dirname, '../..');
const bundles = new Map<string, string>();

/**
 * The path of a bundle of this TypeScript file, for `fork` or plain `node`. It starts in a third of
 * the time that tsx takes. Inside it, `__dirname` is the bundle's folder, where Node finds the
 * bundle of a sibling by the sibling's own name.
 */
export function bundled(file: string): string {
  if (bundles.has(file)) return bundles.get(file)!;
  // Inside node_modules, from where it finds the packages that it imports.
  const path = join(root, 'node_modules/.cache/scripts', `${relative(root, file)}.js`);
  // Another worker may be starting the same script, and must not find half a file.
  const draft = `${path}.${process.pid}`;
  buildSync({
    entryPoints: [file],
    outfile: draft,
    bundle: true,
    packages: 'external',
    platform: 'node',
    logLevel: 'error',
  });
  renameSync(draft, path);
  bundles.set(file, path);
  return path;
}

/** Runs a TypeScript file to its own exit, and gives what it printed. */
export async function runScript(file: string, ...args: string[]): Promise<string> {
  const options = { cwd: root, timeout: 280_000 };
  return (await promisify(execFile)(process.execPath, [bundled(file), ...args], options)).stdout;
}
