import * as yaml from 'js-yaml';
import * as jsonc from 'jsonc-parser';
import { decodeText } from '../../support/text';
import { InputError } from '../problems';

export const MAX_DEPTH = 200;
/** Aliases may make a file this many times as large as it is written, beyond a first megabyte. */
const MAX_EXPANSION = 20;

/** JSON's types and `<<`. The default schema would turn `version: 2024-01-01` into a date. */
const SCHEMA = yaml.CORE_SCHEMA.extend({
  implicit: [(yaml as unknown as { types: { merge: yaml.Type } }).types.merge],
});

function decode(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch {
    // Only when it streams does Node tell this from Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

/** Some tools end a file with Ctrl-Z, or pad it with zeros. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  return text.slice(0, end);
}

/** Text copied from a Markdown page keeps its fence. The lines stay, for errors to count. */
const withoutFence = (text: string): string =>
  /^\s*```/.test(text) ? text.replace(/^```\w*[ \t]*(?=\r?$)/gm, '') : text;

/** Takes comments and trailing commas, and unlike `JSON.parse` always knows where a fault is. */
function parseLooseJson(text: string, file: string): unknown {
  const errors: jsonc.ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  const [fault] = errors;
  if (!fault) return jsonc.getNodeValue(tree!);
  const lines = text.slice(0, fault.offset).split(/\r\n?|\n/);
  const reason = jsonc.printParseErrorCode(fault.error).replace(/\B[A-Z]/g, ' $&');
  const where = `${file}:${lines.length}:${lines.at(-1)!.length + 1}`;
  throw new InputError(where, `is not valid JSON: ${reason.toLowerCase()}`);
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parseLooseJson(text, file);
  }
}

function parseYaml(text: string, file: string): unknown {
  try {
    const options = { schema: SCHEMA, maxDepth: MAX_DEPTH, maxTotalMergeKeys: 1_000_000 };
    const documents = yaml.loadAll(text, null, options).filter((document) => document !== null);
    if (documents.length > 1) throw new InputError(file, 'holds several YAML documents, not one');
    return documents[0];
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const where = `${file}:${error.mark.line + 1}:${error.mark.column + 1}`;
    const hint = /(^|:) *\u00a0/m.test(text) ? '. It has no-break spaces where spaces belong' : '';
    throw new InputError(where, `is not valid YAML: ${error.reason}${hint}`);
  }
}

/** An alias costs nothing until it is followed, so this follows each, up to a bound. */
function checkBounds(data: unknown, budget: number, file: string): void {
  const visit = (value: unknown, depth: number): void => {
    budget -= typeof value === 'string' ? value.length + 1 : 1;
    if (budget < 0) {
      throw new InputError(file, `its aliases expand to over ${MAX_EXPANSION} times its size`);
    }
    if (typeof value !== 'object' || !value) return;
    if (depth > MAX_DEPTH) throw new RangeError();
    for (const child of Object.values(value)) visit(child, depth + 1);
  };
  visit(data, 1);
}

/**
 * Reads JSON or YAML, in UTF-8, UTF-16 or Windows-1252. The content decides which, since a
 * download often has the wrong extension.
 *
 * @param file - What errors call it.
 */
export function parse(bytes: Uint8Array, file: string): unknown {
  const text = withoutFence(withoutPadding(decode(bytes)));
  if (/^\s*</.test(text)) throw new InputError(file, 'is HTML or XML, not JSON or YAML');
  try {
    const isJson = /^\s*(\/[/*]|\{\s*["/}]|\[)/.test(text);
    const data = isJson ? parseJson(text, file) : parseYaml(text, file);
    if (data === undefined) throw new InputError(file, 'is empty');
    checkBounds(data, 1_000_000 + MAX_EXPANSION * text.length, file);
    return data;
  } catch (error) {
    // A parser's stack may overflow before the bound is reached.
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(file, `is nested over ${MAX_DEPTH} levels deep`);
  }
}
