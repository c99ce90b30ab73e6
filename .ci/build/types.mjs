// Writes the declarations, for ESM and for CJS. It does not check types: `npm run typecheck` does.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { rollup } from 'rollup';
import { entryPoints, sourceOf } from './sources.mjs';

const EMITTED = mkdtempSync(join(tmpdir(), 'paceline-types-'));
// TypeScript 7 is a native program, and several times as quick as the 6 that the other tools need.
const TSC = 'node_modules/typescript-7/bin/tsc';

process.on('exit', () => rmSync(EMITTED, { recursive: true }));
const command = [TSC, '--project', '.ci/build', '--outDir', EMITTED];
const emitting = promisify(execFile)(process.execPath, command);
// To import the plugin, Node would first scan all of TypeScript for the names that it exports.
const { dts } = createRequire(import.meta.url)('rollup-plugin-dts');
await emitting.catch((error) => {
  throw new Error(`The declarations could not be written:\n${error.stdout}${error.stderr}`);
});

const declarationOf = (source) => source?.replace(/\.ts$/, '.d.ts');

const declarations = {
  name: 'declarations',
  resolveId: (specifier, importer) =>
    importer ? (declarationOf(sourceOf(specifier, importer)) ?? false) : specifier,
  load: (id) => readFileSync(join(EMITTED, relative('src', id)), 'utf8'),
};

const bundle = await rollup({
  input: Object.fromEntries(
    Object.entries(entryPoints).map(([name, source]) => [name, declarationOf(source)]),
  ),
  plugins: [declarations, dts()],
  // Types may refer to each other in a circle.
  onwarn: (warning, warn) => warning.code === 'CIRCULAR_DEPENDENCY' || warn(warning),
});
for (const extension of ['d.mts', 'd.ts']) {
  await bundle.write({
    dir: 'dist',
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `chunk-[hash].${extension}`,
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
}
