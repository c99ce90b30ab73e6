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
