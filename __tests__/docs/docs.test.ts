import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { CoreService } from 'paceline';
import { checkServiceOptions } from '../../src/core/options';
import { checkRequestOptions } from '../../src/pipeline/call-options';

const root = resolve(__dirname, '../..');
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const pages = ['README.md', ...filesIn('docs', '.md')];
const read = (page) => readFileSync(join(root, page), 'utf8');

it('has no broken link', () => {
  const anchorsOf = (page) =>
    Array.from(read(page).matchAll(/^#+ (.+)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g))
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

it('lists every page in the README', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

it("lists every member of CoreService among the guide's names to avoid", () => {
  const members = new Set();
  const service = new (class extends CoreService {})({ baseUrl: 'https://api.example.com' });
  for (let owner = service; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner)) {
      // A subclass cannot hit on a symbol of ours by accident.
      if (typeof key === 'string') members.add(key);
      else if (key === Symbol.asyncDispose) members.add('[Symbol.asyncDispose]');
    }
  }
  members.delete('constructor');
  const [table] = /^## Names to avoid.*?^##/ms.exec(read('docs/writing-a-service.md'));
  const listed = table.match(/^\|.*/gm).flatMap((row) => row.match(/(?<=\s`)[^`]+/g) ?? []);
  expect(new Set(listed)).toEqual(members);
});

it('explains every option of a service and of a call', () => {
  const page = read('docs/limits.md');
  const options = [...checkServiceOptions.known, ...checkRequestOptions.known];
  const internal = ['onlyReads'];
  expect(options.filter((name) => !page.includes(`\`${name}\``))).toEqual(internal);
});

it("keeps the main entry's deprecated exports out of the guides and examples", () => {
  const declaration = /@deprecated(?:(?!\*\/).)*\*\/\nexport (?:async )?\w+ (\w+)/gs;
  const deprecated = readdirSync(join(root, 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.startsWith('services'))
    .flatMap((file) => Array.from(read(`src/${file}`).matchAll(declaration), ([, name]) => name))
    // A name such as `sleep` is an everyday word too.
    .filter((name) => /[A-Z]/.test(name));
  const guides = [...pages, ...filesIn('docs/examples', '.ts')];
  const uses = guides
    .filter((page) => page !== 'docs/migrating.md')
    .flatMap((page) => {
      const words = new Set(read(page).match(/\w+/g));
      return deprecated.filter((name) => words.has(name)).map((name) => `${page}: ${name}`);
    });
  expect(deprecated).toContain('createRetryPlugin');
  expect(uses).toEqual([]);
});
