// Type-checks each ```ts block of the given pages as a module of its own, and prints the errors.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const blocks = new Map();
for (const page of process.argv.slice(2)) {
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
};
const host = ts.createCompilerHost(options);
// As tsc does. Most of the text of a library's declarations is comments.
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
host.readFile = (file) => blocks.get(resolve(file)) ?? ts.sys.readFile(file);
const program = ts.createProgram([...blocks.keys()], options, host);
const errors = [...blocks.keys()]
  .map((file) => program.getSourceFile(file))
  .flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ])
  .map((error) => ts.formatDiagnostic(error, host).trim());

console.log(JSON.stringify({ blocks: blocks.size, errors }));
