import { readFileSync } from 'node:fs';
import { defineConfig } from 'tsup';

// The `paths` of tsconfig.json are the one list of entry points.
const paths: Record<string, [string]> = JSON.parse(readFileSync('tsconfig.json', 'utf8'))
  .compilerOptions.paths;

export default defineConfig({
  entry: Object.fromEntries(
    Object.entries(paths).map(([name, [file]]) => [name.split('/')[1] ?? 'index', file]),
  ),
  format: ['esm', 'cjs'],
  target: 'node20',
  // Without splitting, each CJS entry would get its own copy of the classes.
  splitting: true,
  removeNodeProtocol: false,
  dts: { compilerOptions: { ignoreDeprecations: '6.0', stripInternal: true } },
  clean: true,
});
