import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { generate } from './generate';
import { InputError, type RunLog } from './problems';

/** From this size on, a description takes long enough to show progress for. */
const LARGE_BYTES = 500_000;
const LISTED = 20;

const HELP = `Usage: paceline generate FILE --out DIR --name Acme [options]

Writes a TypeScript SDK from an OpenAPI 3.0, OpenAPI 3.1 or Swagger 2.0 file, in JSON or YAML.

  --out DIR       where to write it
  --name NAME     the class that DIR/index.ts exports
  --config FILE   corrects guesses, renames, picks operations and states limits
  --package       also adds package.json, tsconfig.json, a README and a test, where they are missing
  --check         writes nothing, and fails if DIR is out of date
  --force         replaces generated files that were edited
  --allow PLACE   lets a $ref lead into this folder or below this URL; may be repeated
  --verbose       lists every guess
  -h, --help      shows this
  -v, --version   shows the version

The exit code is 1 for a fault in a file or a failed --check, and 2 for a wrong command.
The manual is docs/generator.md in the package.`;

const OPTIONS = {
  out: { type: 'string' },
  name: { type: 'string' },
  config: { type: 'string' },
  package: { type: 'boolean' },
  check: { type: 'boolean' },
  force: { type: 'boolean' },
  allow: { type: 'string', multiple: true },
  verbose: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** Where the command prints. */
export type Terminal = Pick<Console, 'log' | 'error'>;

class UsageError extends Error {}

/** A description's text must not reach a terminal as control codes. */
const printable = (line: string): string => line.replace(/\p{Cc}/gu, ' ');

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

function listed(lines: string[], all: boolean | undefined): string {
  const more = `and ${lines.length - LISTED} more (--verbose lists them)`;
  const shown = all || lines.length <= LISTED ? lines : [...lines.slice(0, LISTED), more];
  return shown.map((line) => `\n  ${printable(line)}`).join('');
}

function sizeOf(file: string): number {
  try {
    return statSync(file).size;
  } catch {
    // Reading it will say what is wrong.
    return 0;
  }
}

async function run(args: string[], version: string, terminal: Terminal): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help ?? values.version ?? args.length === 0) {
    terminal.log(values.version ? version : HELP);
    return 0;
  }
  const [verb, file, extra] = positionals;
  const { out, name, check, verbose } = values;
  if (verb !== 'generate') throw new UsageError('The only command is "generate"');
  if (!file || extra !== undefined) throw new UsageError('Give one FILE');
  if (!out || !name) throw new UsageError(`${out ? '--name' : '--out'} is missing`);

  const guesses: string[] = [];
  const warnings = new Set<string>();
  const isLarge = sizeOf(file) >= LARGE_BYTES;
  const log: RunLog = {
    warn: (where, problem) => warnings.add(`${where}: ${problem}`),
    infer: (subject, guess) => guesses.push(`${subject}: ${guess}`),
    progress: (step) => isLarge && terminal.error(`${step}...`),
  };
  const packageFor = values.package ? version : undefined;
  const { sdk, changes } = await generate({ ...values, file, out, name, packageFor }, log);
  for (const warning of warnings) terminal.error(`Warning: ${printable(warning)}`);

  const paths = [...changes.write.keys(), ...changes.remove];
  if (check) {
    if (paths.length === 0) terminal.log(`${out} is up to date.`);
    else terminal.error(`${out} is out of date:${listed(paths, verbose)}`);
    return Math.min(paths.length, 1);
  }
  if (guesses.length > 0)
    terminal.log(`Inferred (--config corrects these):${listed(guesses, verbose)}`);
  const operations = counted(sdk.api.operations.length, 'operation');
  const models = counted(sdk.modelFiles.size, 'model');
  terminal.log(
    `${name} is in ${out}: ${operations}, ${models}, ${counted(paths.length, 'file')} changed.`,
  );
  return 0;
}

/** Runs the `paceline` command, and gives its exit code. */
export async function runCommand(
  args: string[],
  version: string,
  terminal: Terminal,
): Promise<number> {
  try {
    return await run(args, version, terminal);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const isUsage = error instanceof UsageError || code.startsWith('ERR_PARSE_ARGS');
    if (!isUsage && !(error instanceof InputError)) throw error;
    terminal.error(`Error: ${printable(message)}${isUsage ? '\nSee paceline --help.' : ''}`);
    return isUsage ? 2 : 1;
  }
}
