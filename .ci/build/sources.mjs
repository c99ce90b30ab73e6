import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

// The `paths` of tsconfig.json are the one list of entry points.
const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;

export const entryPoints = Object.fromEntries(
  Object.entries(paths).map(([name, [file]]) => [name.split('/')[1] ?? 'index', resolve(file)]),
);

/** The source file that an import names, or undefined if it names another package. */
export function sourceOf(specifier, importer) {
  if (Object.hasOwn(paths, specifier)) return resolve(paths[specifier][0]);
  if (!specifier.startsWith('.')) return undefined;
  const base = resolve(dirname(importer), specifier);
  const file = [`${base}.ts`, join(base, 'index.ts')].find(existsSync);
  if (!file) throw new Error(`${importer} imports "${specifier}", which does not exist`);
  return file;
}
