import type {
  DeclaredShape,
  EnumShape,
  ObjectShape,
  ShapeProperty,
  UnionShape,
} from '../model/api';
import { memberNames, propertyNames, type Sdk } from '../name/sdk';
import { block, call, comment, documented, fits, literal, property, quote } from './layout';
import { lay, layLazy, layPair, layType, type Code } from './layout';
import { docText, Module } from './module';

/** Stands for the property that holds an object's further fields. */
const REST = { wireName: 'additionalProperties' };

function declare(module: Module, source: ShapeProperty, name: string): Code {
  const { wireName, required, readOnly, writeOnly, shape, docs } = source;
  const access = readOnly ? 'readOnly' : writeOnly ? 'writeOnly' : undefined;
  const traits = [required ? undefined : 'optional', access].filter((it) => it !== undefined);
  const [inner = name === wireName ? undefined : 'required', outer] = traits;
  const type = module.field(shape);
  const wire = name === wireName ? [] : [quote(wireName)];
  const field = inner ? call(`${module.use('field')}.${inner}`, type, ...wire) : type;
  // A model's own text shows where it is declared.
  const isRepeated =
    'docs' in shape && module.sdk.names.has(shape) && shape.docs.text === docs.text;
  return documented(
    docText(isRepeated && shape.title.parts.length === 0 ? { ...docs, text: undefined } : docs),
    property(name, outer ? call(`field.${outer}`, field) : field),
  );
}

function writeClass(module: Module, { properties, rest }: ObjectShape, name: string): string {
  const names = propertyNames<ShapeProperty | typeof REST>([
    ...properties,
    ...(rest ? [REST] : []),
  ]);
  const fields = properties.map((it) => declare(module, it, names.get(it)!));
  if (rest) {
    const field = call(`${module.use('field')}.rest`, module.field(rest));
    fields.push(documented('The other fields.', property(names.get(REST)!, field)));
  }
  const head = `export class ${name} extends ${module.use('defineDto')}(`;
  if (fits(`${head}() => ({`)) return lay(block(fields, `${head}() => ({`, '})) {}'));
  return `${head}\n${lay(block(fields, '() => ({', '}),'), '  ')}) {}\n`;
}

/** Not a TypeScript `enum`, so that a caller may also give the bare value. */
function writeEnum({ values }: EnumShape, name: string): string {
  const names = memberNames(values);
  const members = values.map((value) => property(names.get(value)!, literal(value)));
  const type = layPair(`export type ${name} =`, `(typeof ${name})[keyof typeof ${name}];`);
  return lay(block(members, `export const ${name} = {`, '} as const;')) + type;
}

function writeUnion(module: Module, shape: UnionShape, name: string): string {
  // An alias may hold itself inside an index signature, but not inside `Record`.
  const members = shape.members
    .flatMap((member) => module.type(member))
    .map((type) => type.replace(/Record<string, ([^<>]*)>/g, '{ [key: string]: $1 }'));
  const start = `export const ${name}: ${module.use('FieldType')}<${name}> =`;
  const value = layLazy(start, 'field.lazy', module.union(shape));
  return layType(`export type ${name} =`, [...new Set(members)]) + value;
}

function writeModel(module: Module, shape: DeclaredShape): string {
  const name = module.sdk.names.get(shape)!;
  const docs = comment(docText(shape.docs));
  if (shape.kind === 'object') return docs + writeClass(module, shape, name);
  return docs + (shape.kind === 'enum' ? writeEnum(shape, name) : writeUnion(module, shape, name));
}

/** The files in `models`, by path. Each declaration is read on first use, so any order would do. */
export function writeModels(sdk: Sdk): Map<string, string> {
  const byFile = new Map<string, DeclaredShape[]>();
  for (const [shape, file] of sdk.modelFiles) {
    if (!byFile.get(file)?.push(shape)) byFile.set(file, [shape]);
  }
  const files = new Map<string, string>();
  for (const file of [...byFile.keys()].sort()) {
    const module = new Module(sdk, `models/${file}`);
    const shapes = byFile
      .get(file)!
      .sort((a, b) => (sdk.names.get(a)! < sdk.names.get(b)! ? -1 : 1));
    files.set(`models/${file}`, module.text(shapes.map((shape) => writeModel(module, shape))));
  }
  return files;
}
