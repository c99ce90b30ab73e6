// From a description to an SDK on disk, in four steps: read, model, name, write.
import { relative, resolve, sep } from 'node:path';
import { modelOf } from './model/operations';
import { RESERVED_TYPES } from './name/reserved';
import { NameLock } from './name/scope';
import { nameSdk, type Sdk } from './name/sdk';
import { isIdentifier, pascal, wordsOf } from './name/words';
import { InputError, type RunLog } from './problems';
import { readConfig } from './read/config';
import { readDescription } from './read/description';
import { Folder, stamped, type Changes } from './write/folder';
import { writeModels } from './write/models';
import { writePackage } from './write/package';
import { writeResource } from './write/resources';
import { writeIndex, writeService } from './write/service';

const LOCK_FILE = 'names.lock';

export interface GenerateOptions {
  file: string;
  out: string;
  name: string;
  config?: string | undefined;
  allow?: string[] | undefined;
  check?: boolean | undefined;
  force?: boolean | undefined;
  /** Paceline's version, to add a package that depends on it. */
  packageFor?: string | undefined;
}

function checkName(name: string): void {
  if (isIdentifier(name) && /^\p{Lu}/u.test(name) && !RESERVED_TYPES.has(name)) return;
  const meant = pascal(wordsOf(name));
  const hint = /^\p{Lu}/u.test(meant) ? meant + (RESERVED_TYPES.has(meant) ? 'Api' : '') : 'Acme';
  throw new InputError('--name', `must be a free name for a class, such as ${hint}`);
}

/** The generated files, by path. */
function filesOf(sdk: Sdk, lock: NameLock): Map<string, string> {
  const modules = new Map([
    ['service', writeService(sdk)],
    ...sdk.resources.map((it) => [`resources/${it.file}`, writeResource(sdk, it)] as const),
    ...writeModels(sdk),
  ]);
  modules.set('index', writeIndex([...modules.keys()]));
  const files = [...modules].map(([path, text]): [string, string] => [`${path}.ts`, text]);
  files.push([LOCK_FILE, lock.toString()]);
  return new Map(files.map(([path, text]) => [path, stamped(path, text)]));
}

/** The same command, as it is run from inside the package. */
function commandFor({ file, out, name, config, allow = [] }: GenerateOptions): string[] {
  const from = (path: string): string =>
    /^https?:/.test(path) ? path : relative(resolve(out), path).replaceAll(sep, '/') || '.';
  return [
    ...['generate', from(file), '--out', '.', '--name', name],
    ...(config ? ['--config', from(config)] : []),
    ...allow.flatMap((place) => ['--allow', from(place)]),
  ];
}

/** Writes the SDK, unless `check` is set, and gives it with what that changes. */
export async function generate(
  options: GenerateOptions,
  log: RunLog,
): Promise<{ sdk: Sdk; changes: Changes }> {
  const { file, name, packageFor: version } = options;
  checkName(name);
  const folder = new Folder(options.out);
  const config = options.config === undefined ? {} : readConfig(options.config);
  log.progress(`Reading ${file}`);
  const root = await readDescription(file, options.allow ?? [], log.warn);
  log.progress('Reading its operations and schemas');
  const api = modelOf(root, config, log);
  log.progress(`Naming ${api.operations.length} operations`);
  const lock = new NameLock(folder.read(LOCK_FILE));
  const sdk = nameSdk({ name, api, config }, root.file.name, lock);
  log.progress(`Writing ${sdk.resources.length} resources and ${sdk.modelFiles.size} models`);
  const changes = folder.compare(filesOf(sdk, lock));
  if (version !== undefined) {
    for (const [path, text] of writePackage(sdk, { version, command: commandFor(options) })) {
      if (!folder.has(path)) changes.write.set(path, text);
    }
  }
  if (!options.check) folder.apply(changes, options.force ?? false);
  return { sdk, changes };
}
