// Writes the ESM and CJS builds. Code that entry points share goes in chunks, so that each format
// has one copy of each class.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';
import { entryPoints, sourceOf } from './sources.mjs';

const tsconfigRaw = await readFile('tsconfig.json', 'utf8');

/** Puts a module's own named numbers where they are used, which users' minifiers mostly do not. */
async function inlineNumbers(code) {
  const define = {};
  const rest = code.replace(/^const ([A-Z][A-Z\d_]+) = ([\d.e-]+);\n/gm, (_line, name, number) => {
    define[name] = number;
    return '';
  });
  return (await transform(rest, { define, target: 'node20' })).code;
}

const typescript = {
  name: 'typescript',
  resolveId: (specifier, importer) =>
    importer ? (sourceOf(specifier, importer) ?? false) : specifier,
  async load(sourcefile) {
    const options = { sourcefile, tsconfigRaw, loader: 'ts', target: 'node20' };
    return inlineNumbers((await transform(await readFile(sourcefile, 'utf8'), options)).code);
  },
};

const bundle = await rollup({
  // `core` is no entry point. It puts what every SDK needs in chunks of its own, so that a bundler
  // can drop the rest of `index` whole, the code that runs as it loads included.
  input: { ...entryPoints, core: resolve('src/core/core-service.ts') },
  plugins: [typescript],
  // As `sideEffects` in package.json says. An entry point then loads only the chunks that it uses.
  treeshake: { moduleSideEffects: false },
});
for (const [format, extension] of Object.entries({ es: 'mjs', cjs: 'js' })) {
  await bundle.write({
    dir: 'dist',
    format,
    paths: format === 'cjs' ? { oauth4webapi: './vendor-oauth4webapi.js' } : {},
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `chunk-[hash].${extension}`,
    generatedCode: { preset: 'es2015', symbols: false },
    esModule: true,
    interop: 'auto',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
}
