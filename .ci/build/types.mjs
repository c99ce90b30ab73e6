// Writes the declarations, for ESM and for CJS. It does not check types: `npm run typecheck` does.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { rollup } from 'rollup';
import { entryPoints, sourceOf } from './sources.mjs';

// To import TypeScript, Node would first scan all of its source for the names that it exports.
const require = createRequire(import.meta.url);
const ts = require('typescript');
const { dts } = require('rollup-plugin-dts');

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const options = {
  ...ts.convertCompilerOptionsFromJson(config.compilerOptions, process.cwd()).options,
  pathsBasePath: process.cwd(),
  noEmit: false,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  stripInternal: true,
  // Otherwise the order of an inferred union shifts with unrelated edits, and the API report too.
  stableTypeOrdering: true,
};
const host = ts.createCompilerHost(options);
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
const program = ts.createProgram(Object.values(entryPoints), options, host);

const declarationOf = (source) => source?.replace(/\.ts$/, '.d.ts');

const declarations = {
  name: 'declarations',
  resolveId: (specifier, importer) =>
    importer ? (declarationOf(sourceOf(specifier, importer)) ?? false) : specifier,
  // Only the files that the public types reach are asked for.
  load(id) {
    let code;
    const source = program.getSourceFile(resolve(id.replace(/\.d\.ts$/, '.ts')));
    const { diagnostics } = program.emit(source, (_, text) => (code = text));
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
    return code;
  },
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
