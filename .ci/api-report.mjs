// Writes the declarations of every public name in `dist` to docs/api-report/, so that a change to
// the public API shows in review. With --check it writes nothing, and fails on any difference.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const FOLDER = 'docs/api-report';
const checking = process.argv.includes('--check');

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, target]) => target.require)
  .map(([path, target]) => ({ name: path.slice(2) || 'paceline', file: target.require.types }));
const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const problems = [];

const usesAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, usesAny);

function print(declaration) {
  const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
}

/** typedoc checks the rest; asked about properties, it would count each field of a zod schema. */
const undocumentedProperties = ({ members = [] }) =>
  members.filter(
    (member) =>
      (ts.isPropertySignature(member) || ts.isPropertyDeclaration(member)) &&
      !ts.isPrivateIdentifier(member.name) &&
      checker.getSymbolAtLocation(member.name).getDocumentationComment(checker).length === 0,
  );

const firstEntryOf = new Map();

function describe(entry, exported) {
  const isAlias = exported.flags & ts.SymbolFlags.Alias;
  const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
  if (firstEntryOf.has(symbol)) return `// ${exported.name}: see ${firstEntryOf.get(symbol)}`;
  firstEntryOf.set(symbol, `${exported.name} in ${entry}`);
  if (symbol.declarations.some(usesAny)) problems.push(`${entry}: ${exported.name} uses "any"`);
  for (const { name } of symbol.declarations.flatMap(undocumentedProperties)) {
    problems.push(`${entry}: ${exported.name}.${name.getText()} has no TSDoc`);
  }
  return [`// ${exported.name}`, ...symbol.declarations.map(print)].join('\n');
}

for (const { name, file } of entries) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const exports = checker.getExportsOfModule(module).sort((a, b) => (a.name < b.name ? -1 : 1));
  const report = `${exports.map((exported) => describe(name, exported)).join('\n\n')}\n`;
  const path = `${FOLDER}/${name}.txt`;
  if (!checking) {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(path, report);
  } else if (!existsSync(path) || readFileSync(path, 'utf8') !== report) {
    problems.push(`${path} is out of date: run "npm run build && npm run api" and read the diff`);
  }
}

if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exit(1);
}
console.log(`The API report of ${entries.length} entry points is up to date.`);
