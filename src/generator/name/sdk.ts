// Gives everything in an API its name and its file.
import { isDeclared, partsOf, reachedFrom, shapesOf, withoutNull } from '../model/api';
import type { Api, DeclaredShape, Docs, ApiOperation, Shape } from '../model/api';
import { InputError } from '../problems';
import type { Config } from '../read/config';
import { methodChoices, resourceWords, singular } from './methods';
import * as reserved from './reserved';
import { share, type NameLock, type NameRequest } from './scope';
import {
  camel,
  capitalised,
  fileNameOf,
  isIdentifier,
  pascal,
  startingWell,
  wordsOf,
} from './words';

/** A short list of values reads best where it is used. */
const MAX_INLINE_LENGTH = 60;

/** An operation has a second method where its reply can also be read as it arrives. */
export interface SdkMethod {
  name: string;
  operation: ApiOperation;
  isStream: boolean;
}

export interface SdkResource {
  /** Its property on the service. */
  name: string;
  file: string;
  docs: Docs | undefined;
  methods: SdkMethod[];
}

/** What has a name at the top of a module: a model, a resource's class, an operation's parameters. */
export type Named = Shape | SdkResource | ApiOperation;

export interface Sdk {
  name: string;
  api: Api;
  config: Config;
  resources: SdkResource[];
  names: Map<Named, string>;
  /** The models that one resource alone uses are in a file of its name, and the rest in `shared`. */
  modelFiles: Map<DeclaredShape, string>;
}

/** The property names of an object, or of an operation's parameters. */
export function propertyNames<Item extends { wireName: string }>(
  items: readonly Item[],
  taken: ReadonlySet<string> = reserved.RESERVED_PROPERTIES,
): Map<Item, string> {
  const mustBeIdentifier = taken === reserved.RESERVED_ARGUMENTS;
  const requests = items.map((owner, index) => {
    const { wireName } = owner;
    const plain = camel(wordsOf(wireName)) || 'value';
    const name = mustBeIdentifier ? startingWell(plain, 'value') : plain;
    const asGiven = mustBeIdentifier ? [] : [wireName];
    const choices = [name, ...asGiven, `${name}Value`];
    return { owner, id: `${wireName} ${index}`, choices, rank: +(name !== wireName) };
  });
  return share(requests, taken);
}

/** The members of an enum. */
export function memberNames(values: (string | number)[]): Map<string | number, string> {
  const requests = values.map((owner) => {
    const text = String(owner);
    const name = startingWell(pascal(wordsOf(text)), text === '' ? 'Empty' : 'Value');
    const choices = [name, ...(text.startsWith('-') ? [`${name}Descending`] : []), name];
    return { owner, id: text, choices, rank: text.length };
  });
  return share(requests, new Set());
}

function nameMethods(operations: ApiOperation[], lock: NameLock): SdkMethod[] {
  const requests = operations.flatMap((operation) => {
    const { settings, route, path, stream, success, job, paging } = operation;
    const choices = settings.name ? [settings.name] : methodChoices(operation);
    const rank = settings.name ? -1 : path.split('/').length;
    const main = { owner: { name: '', operation, isStream: false }, id: route, choices, rank };
    if (job || paging || (!stream && success.kind !== 'binary')) return [main];
    const owner = { ...main.owner, isStream: true };
    const streams = choices.map((name) => `${name}AsStream`);
    return [main, { owner, id: `${route} stream`, choices: streams, rank: Number.MAX_VALUE }];
  });
  const names = share(requests, reserved.RESERVED_METHODS, lock);
  return requests.map(({ owner }) => {
    const name = names.get(owner)!;
    const { settings, route } = owner.operation;
    if (!owner.isStream && name !== (settings.name ?? name)) {
      throw new InputError(route, `cannot be named ${settings.name}: that name is taken`);
    }
    return { ...owner, name };
  });
}

/** Tags that come to the same name, such as `Pets` and `pets`, share a resource. */
function nameResources(
  api: Api,
  { resources: renamed = {} }: Config,
  lock: NameLock,
): SdkResource[] {
  const groups = new Map<string, ApiOperation[]>();
  const unused = new Set(Object.keys(renamed));
  for (const operation of api.operations) {
    const own = startingWell(camel(resourceWords(operation)), 'api');
    const key = [operation.tag, own].find((it) => it !== undefined && Object.hasOwn(renamed, it));
    unused.delete(key!);
    const wanted = operation.settings.resource ?? (key === undefined ? own : renamed[key]!);
    const name = reserved.RESERVED_RESOURCES.has(wanted) ? `${wanted}Api` : wanted;
    if (!groups.get(name)?.push(operation)) groups.set(name, [operation]);
  }
  for (const key of unused) throw new InputError('resources', `"${key}" is no tag of an operation`);
  const files = share(
    [...groups.keys()].map((id) => ({ owner: id, id, choices: [fileNameOf(id)], rank: 0 })),
    new Set(),
  );
  return [...groups.keys()].sort().map((name) => {
    const operations = groups.get(name)!;
    const methods = nameMethods(operations, lock);
    return { name, file: files.get(name)!, docs: api.tags.get(operations[0]!.tag!), methods };
  });
}

/** Whether a shape is declared, or spelled out where it is used. */
function needsName(shape: Shape): shape is DeclaredShape {
  if (!isDeclared(shape)) return false;
  if (shape.kind === 'object' || shape.title.parts.length === 0) return true;
  if (shape.kind === 'enum') return shape.values.join("' | '").length > MAX_INLINE_LENGTH;
  return shape.members.some((member) => partsOf(withoutNull(member)).length > 0);
}

function placeModels(resources: SdkResource[]): Map<DeclaredShape, string> {
  const files = new Map<DeclaredShape, string>();
  for (const { file, methods } of resources) {
    for (const shape of reachedFrom(methods.flatMap(({ operation }) => shapesOf(operation)))) {
      if (needsName(shape)) files.set(shape, files.has(shape) ? 'shared' : file);
    }
  }
  return files;
}

/** `['labels', 'Item']` is `Label`. */
function suffixOf(parts: string[]): string {
  const words: string[] = [];
  for (const part of parts) {
    const last = words.at(-1) ?? '';
    if (part === 'Item' && singular(last) !== last) words[words.length - 1] = singular(last);
    else words.push(...wordsOf(part));
  }
  return pascal(words);
}

function nameTypes(sdk: Omit<Sdk, 'names'>, rootFile: string, lock: NameLock): Map<Named, string> {
  const { schemas: renamed = {} } = sdk.config;
  const unused = new Set(Object.keys(renamed));
  const requests: NameRequest<Named>[] = [];
  const stems = new Map<ApiOperation, string>();
  const want = (owner: Named, id: string, name: string, rank: number): void => {
    // A name with no capital, as in Japanese, could be hidden by an argument's.
    const isFree = /^\p{Lu}/u.test(name) && !reserved.RESERVED_TYPES.has(name);
    const own = name === sdk.name ? `${name}Model` : isFree ? name : sdk.name + name;
    requests.push({ owner, id, choices: [own], rank });
  };
  for (const resource of sdk.resources) {
    want(resource, `resource ${resource.name}`, `${capitalised(resource.name)}Resource`, 2);
    for (const { name, operation, isStream } of resource.methods) {
      if (isStream) continue;
      stems.set(operation, capitalised(resource.name) + capitalised(name));
      if (operation.parameters.every(({ location }) => location === 'path')) continue;
      want(operation, `params ${operation.route}`, `${stems.get(operation)}Params`, 2);
    }
  }
  for (const shape of sdk.modelFiles.keys()) {
    const { owner, parts } = shape.title;
    // The description may be saved under another name or in another format.
    const id = shape.id.replaceAll(`${rootFile}#`, '#');
    if (typeof owner !== 'string') {
      want(shape, id, (stems.get(owner) ?? '') + suffixOf(parts), 3 + parts.length);
      continue;
    }
    const isRenamed = Object.hasOwn(renamed, owner);
    const isFit = isIdentifier(owner) && /^\p{Lu}[^_$]*$/u.test(owner);
    const stem = isRenamed ? renamed[owner]! : isFit ? owner : pascal(wordsOf(owner)) || 'Model';
    unused.delete(owner);
    const rank = parts.length > 0 ? 3 + parts.length : isRenamed ? -1 : +!isFit;
    want(shape, id, capitalised(stem) + suffixOf(parts), rank);
  }
  for (const key of unused) throw new InputError('schemas', `"${key}" is no schema that is used`);
  const own = [sdk.name, `${sdk.name}Options`];
  return share(requests, new Set([...reserved.RESERVED_TYPES, ...own]), lock);
}

/** @param rootFile - What messages call the description's first file. */
export function nameSdk(
  base: Pick<Sdk, 'name' | 'api' | 'config'>,
  rootFile: string,
  lock: NameLock,
): Sdk {
  const resources = nameResources(base.api, base.config, lock);
  const sdk = { ...base, resources, modelFiles: placeModels(resources) };
  return { ...sdk, names: nameTypes(sdk, rootFile, lock) };
}
