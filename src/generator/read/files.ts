import { createReadStream, existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { explain, InputError } from '../problems';
import { parse } from './parse';
import { fileOf, Place, type SourceFile } from './place';

const MAX_BYTES = 128 * 2 ** 20;
const MAX_FILES = 10_000;
const FETCH_TIMEOUT_MS = 30_000;

/** The keys of these objects are the author's names, so `example` there is no keyword. */
const NAMED =
  /^(properties|schemas|definitions|\$defs|parameters|headers|responses|requestBodies|mapping)$/;
/** What no SDK is made from. A `$ref` in there is often no reference, or leads to no JSON. */
const UNREAD =
  /^(examples?|default|enum|const|description|externalDocs|info|callbacks|links|webhooks|x-.*)$/;

interface Reference {
  ref: string;
  from: Place;
  /** Bundlers leave a mapping as it was, so its file may be gone. */
  isMapping: boolean;
}

/** Adds each `$ref` and discriminator mapping below `from` to `links`. */
function collectReferences(from: Place, links: Reference[], isNamed = false): void {
  if (typeof from.value !== 'object' || !from.value) return;
  for (const [key, value] of Object.entries(from.value)) {
    if (typeof value === 'string') {
      const isMapping = from.key === 'mapping' && /\.(json|ya?ml)(#|$)/.test(value);
      if (key === '$ref' || isMapping) links.push({ ref: value, from, isMapping });
    } else if (typeof value === 'object' && (isNamed || !UNREAD.test(key))) {
      collectReferences(from.at(key), links, !isNamed && NAMED.test(key));
    }
  }
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

function isBelowUrl(prefix: string, url: string): boolean {
  const { href } = new URL(prefix);
  return url === href || url.startsWith(href.endsWith('/') ? href : `${href}/`);
}

const isWeb = (address: string): boolean => /^https?:\/\//i.test(address);

/** Reads the files of one description, from where it may and within its bounds. */
class Loader {
  readonly #all = new Map<string, SourceFile>();
  readonly #home: string;
  readonly #folders: string[];
  readonly #urls: string[];
  #bytesLeft = MAX_BYTES;

  constructor(home: string, allowed: readonly string[]) {
    this.#home = home;
    this.#urls = allowed.filter(isWeb);
    this.#folders = [home, ...allowed.filter((entry) => !isWeb(entry))]
      .filter((folder) => existsSync(folder))
      .flatMap((folder) => [resolve(folder), realpathSync(folder)]);
  }

  /** A symbolic link may lead out of a folder, so its end counts too. */
  isAllowed(url: string): boolean {
    if (isWeb(url)) return this.#urls.some((prefix) => isBelowUrl(prefix, url));
    if (!url.startsWith('file:///')) return false;
    const isAllowed = (path: string): boolean => this.#folders.some((it) => isInside(it, path));
    const path = fileURLToPath(url);
    return isAllowed(path) && isAllowed(realpathSync(path));
  }

  async load(url: string): Promise<SourceFile> {
    if (this.#all.size >= MAX_FILES) throw new Error(`there are over ${MAX_FILES} files`);
    const name = isWeb(url) ? url : relative(this.#home, fileURLToPath(url)).replaceAll(sep, '/');
    const chunks: Uint8Array[] = [];
    for await (const chunk of await this.#open(url)) {
      this.#bytesLeft -= chunk.length;
      if (this.#bytesLeft < 0) throw new Error(`the description is over ${MAX_BYTES >> 20} MiB`);
      chunks.push(chunk);
    }
    const file = { url, name, data: parse(Buffer.concat(chunks), name), all: this.#all };
    this.#all.set(url, file);
    return file;
  }

  async #open(url: string): Promise<AsyncIterable<Uint8Array>> {
    if (!isWeb(url)) {
      if (!statSync(new URL(url)).isFile()) throw new Error('it is not a file');
      return createReadStream(new URL(url), { highWaterMark: 2 ** 20 });
    }
    // A redirect could lead to an address that was not allowed.
    const signal = AbortSignal.timeout(FETCH_TIMEOUT_MS);
    const response = await fetch(url, { redirect: 'error', signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    return response.body;
  }
}

async function follow(loader: Loader, { ref, from, isMapping }: Reference): Promise<void> {
  const url = fileOf(ref, from.file);
  if (from.file.all.has(url)) return;
  try {
    if (loader.isAllowed(url)) return void (await loader.load(url));
  } catch (error) {
    if (isMapping && (error as NodeJS.ErrnoException).code === 'ENOENT') return;
    throw explain(error, from.where, `$ref "${ref}" cannot be read`);
  }
  const place = isWeb(url) ? 'is a URL' : "leads out of the description's folder";
  const advice = 'If you trust it, name its folder or URL with --allow';
  throw new InputError(from.where, `$ref "${ref}" ${place}. ${advice}`);
}

/**
 * Reads a description and the files that it needs, and gives its root.
 *
 * @param allowed - Folders and URLs below which a `$ref` may lead, beside the description's folder.
 */
export async function readFiles(path: string, allowed: readonly string[]): Promise<Place> {
  if (isWeb(path)) throw new InputError(path, 'is a URL: download it, and give the file');
  const missing = allowed.find(
    (entry) => !(isWeb(entry) ? URL.canParse(entry) : existsSync(entry)),
  );
  if (missing !== undefined) throw new InputError('--allow', `"${missing}" is no folder or URL`);
  const loader = new Loader(dirname(resolve(path)), allowed);
  const root = new Place(
    await loader.load(pathToFileURL(path).href).catch((error: unknown) => {
      throw explain(error, path, 'cannot be read');
    }),
  );
  const visited = new Set([root.value]);
  for (let places = [root]; places.length > 0;) {
    const links: Reference[] = [];
    for (const place of places) collectReferences(place, links);
    for (const link of links) if (!link.ref.startsWith('#')) await follow(loader, link);
    places = links.flatMap(({ ref, from }) => {
      const target = from.find(ref);
      return target && !visited.has(target.value) && visited.add(target.value) ? [target] : [];
    });
  }
  return root;
}
