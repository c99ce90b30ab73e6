// Type-checks each ```ts block of the README and the manual as a module of its own, with the examples
// and strict-options.ts, under the options that `tsc --init` gives a new project. It is the second
// half of `npm run typecheck`.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const manual = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...manual.map((name) => `docs/${name}`)];

const blocks = new Map();
for (const page of pages) {
  const text = readFileSync(page, 'utf8');
  for (const { 1: code, index } of text.matchAll(/^ *```ts\n(.*?)^ *```/gms)) {
    const line = text.slice(0, index).split('\n').length;
    // The padding makes an error's line number that of the page.
    blocks.set(resolve(`${page}.${line}.ts`), `${'\n'.repeat(line)}${code}\nexport {};`);
  }
}

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const options = {
  ...ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
  noUncheckedSideEffectImports: true,
  lib: ['lib.esnext.full.d.ts'],
};
const host = ts.createCompilerHost(options);
// As tsc does. Most of the text of a library's declarations is comments.
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
host.readFile = (file) => blocks.get(resolve(file)) ?? ts.sys.readFile(file);
const examples = ts.sys.readDirectory('docs/examples', ['.ts']);
const files = [...blocks.keys(), ...examples, '__tests__/docs/strict-options.ts'];
const program = ts.createProgram(files, options, host);
const errors = files
  .map((file) => program.getSourceFile(file))
  .flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ])
  .map((error) => ts.formatDiagnostic(error, host).trim());

if (blocks.size <= pages.length) errors.push('Too few blocks were found: has their fence changed?');
for (const error of errors) console.error(error);
console.log(`${blocks.size} code blocks, ${errors.length} errors`);
process.exitCode = errors.length > 0 ? 1 : 0;
