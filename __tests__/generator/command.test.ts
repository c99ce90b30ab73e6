// Reading a description, naming what is in it, and writing the SDK safely.
import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { dump } from 'js-yaml';
import { startTestApi } from 'paceline/testing';
import { SHAPES } from './descriptions';
import {
  described,
  filesIn,
  folderWith,
  generate,
  generateIn,
  paceline,
  ROOT,
  sdkOf,
} from './support';
import { integer, json, listOf, objectOf, ref, string } from './support';

const giving = (schema, schemas = {}) =>
  described({ 'GET /things': { responses: { 200: json(schema) } } }, schemas);
const codeOf = async (files) => {
  const { code, error, out } = await generateIn(folderWith(files));
  expect([code, error]).toEqual([0, '']);
  return filesIn(out);
};

describe('reading', () => {
  const api = giving(ref('Thing'), {
    Thing: objectOf({ size: { ...integer, description: 'Größe in €' } }),
  });
  const asJson = JSON.stringify(api, null, 2);

  it.each([
    ['YAML', dump(api)],
    ['YAML with a BOM, CRLF and a marker', `\ufeff---\n${dump(api)}`.replaceAll('\n', '\r\n')],
    ['YAML in a Markdown fence', `\`\`\`yaml\n${dump(api)}\`\`\`\n`],
    ['UTF-16', Buffer.from(`\ufeff${asJson}`, 'utf16le')],
    ['Windows-1252', Buffer.from(asJson.replace('€', '\x80'), 'latin1')],
    ['JSON with a comment and a last comma', `// saved\n${asJson.replace(/\n}$/, ',\n}')}`],
  ])('gives the same SDK from %s', async (_, content) => {
    expect(await codeOf({ 'api.json': content })).toEqual(await codeOf({ 'api.json': asJson }));
  });

  it('follows $refs through several files, in a circle', async () => {
    const files = await codeOf({
      'api.json': { ...api, paths: { '/things': { $ref: 'paths/all things.yaml' } } },
      'paths/all things.yaml': dump({
        get: { responses: { 200: json({ $ref: '../types/thing.yml' }) } },
      }),
      'types/thing.yml': dump(objectOf({ owner: { $ref: 'people.json#/Owner' } })),
      'types/people.json': { Owner: objectOf({ things: listOf({ $ref: './thing.yml' }) }) },
    });
    expect(files['models/things.ts']).toMatch(/class Owner .*\n.*field.list\(field.dto\(Thing\)\)/);
  });

  it('reads Swagger 2.0', async () => {
    const ids = { name: 'ids', type: 'array', items: integer };
    const sdk = await sdkOf({
      ...{ swagger: '2.0', host: 'api.acme.test', basePath: '/v2' },
      securityDefinitions: { basic: { type: 'basic' } },
      parameters: { ids: { ...ids, in: 'query', collectionFormat: 'tsv' } },
      definitions: { Thing: objectOf({ full_name: { ...string, 'x-nullable': true } }) },
      paths: {
        '/things': {
          parameters: [{ $ref: '#/parameters/ids' }],
          post: {
            parameters: [{ ...ids, in: 'formData' }],
            responses: { 200: { schema: { $ref: '#/definitions/Thing' } } },
          },
          get: { produces: ['application/zip'], responses: { 200: {} } },
        },
      },
    });
    const { client, sent } = sdk.connect(() => ({ body: { full_name: null } }), { apiKey: 'k' });
    expect(await client.things.create({ ids: [1, 2] }, { ids: [3, 4] })).toMatchObject({
      fullName: null,
    });
    expect(sent()).toMatchObject({
      ...{ path: '/v2/things', query: { ids: '3\t4' }, body: { ids: '1,2' } },
      headers: { authorization: `Basic ${btoa('k:')}` },
    });
    expect(await client.things.list()).toBeInstanceOf(Blob);
  });

  const aliases = Array.from(
    { length: 12 },
    (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`,
  );
  const chain = (link) =>
    giving(
      ref('S0'),
      Object.fromEntries(
        Array.from({ length: 5000 }, (_, n) => [
          `S${n}`,
          n < 4999 ? link(ref(`S${n + 1}`)) : string,
        ]),
      ),
    );

  it.each([
    ['{\n  "openapi": "3.0.0",\n  "paths" {}\n}', 'api.json:3:11: is not valid JSON'],
    ['openapi: 3.0.0\npaths:\n  a: 1\n b: 2', 'api.json:4:2: is not valid YAML'],
    ['', 'api.json: is empty'],
    ['<!doctype html>', 'is HTML or XML'],
    [{ paths: {} }, 'has no "openapi" or "swagger" field'],
    [{ openapi: '4.0.0' }, 'api.json#/openapi: is 4.0.0'],
    [giving(ref('Gone')), 'json/schema: $ref "#/components/schemas/Gone" leads to nothing'],
    [giving({ $ref: 'gone.yaml' }), '$ref "gone.yaml" cannot be read: no such file'],
    [`a0: &a0 x\n${aliases.join('\n')}`, 'its aliases expand to over'],
    [`{"a":${'['.repeat(5000)}${']'.repeat(5000)}}`, 'is nested over 200 levels deep'],
    [chain(listOf), 'over 200 levels deep'],
    [chain((next) => ({ allOf: [next] })), 'over 200 levels deep'],
  ])('refuses broken file %#, and leaves the earlier SDK whole', async (content, message) => {
    const folder = folderWith({ 'api.json': api });
    const { out } = await generateIn(folder);
    const before = filesIn(out);
    writeFileSync(
      join(folder, 'api.json'),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
    expect(await generateIn(folder)).toMatchObject({
      code: 1,
      error: expect.stringContaining(message),
    });
    expect(filesIn(out)).toEqual(before);
  });

  it('refuses a $ref out of the folder or to a URL, unless it is allowed', async () => {
    const outside = folderWith({ 'thing.json': string });
    const server = await startTestApi({ routes: { 'GET /types/*': () => ({ body: string }) } });
    try {
      for (const [$ref, allow] of [
        [`../${outside.split('/').at(-1)}/thing.json`, outside],
        ['link/thing.json', outside],
        [`${server.url}/types/thing.json`, `${server.url}/types`],
      ]) {
        const folder = folderWith({ 'api.json': giving({ $ref }) });
        symlinkSync(outside, join(folder, 'link'));
        expect(await generateIn(folder)).toMatchObject({
          code: 1,
          error: expect.stringContaining('--allow'),
        });
        expect(server.stats.received).toBe(0);
        expect(await generateIn(folder, '--allow', allow)).toMatchObject({ code: 0 });
      }
    } finally {
      await server.close();
    }
  });

  it('says which operation it leaves out', async () => {
    const { error } = await generate(described({ 'TRACE /things': {}, 'GET /things': {} }));
    expect(error).toBe(
      'Warning: api.json#/paths/~1things/trace: is left out: it is no method that can be sent\n',
    );
  });

  it.each([
    [{ ratelimit: {} }, 'Did you mean rateLimit?'],
    [{ rateLimit: { requests: -1 } }, 'rateLimit.requests must be'],
    [{ exclude: ['nothing'] }, '"nothing" matches no operation'],
    [{ schemas: { Gone: 'Other' } }, '"Gone" is no schema'],
    [{ operations: { things: { name: 'then' } } }, 'cannot be named then'],
    [{ operations: { things: { paging: { by: 'cursor' } } } }, 'needs "next"'],
  ])('refuses the config %j', async (config, message) => {
    expect(await generate(api, config)).toMatchObject({
      code: 1,
      error: expect.stringContaining(message),
    });
  });
});

describe('naming', () => {
  const methodsIn = (out) =>
    Object.entries(filesIn(out)).flatMap(([path, text]) =>
      Array.from(
        text.matchAll(/`(\w+ \/.*)` \*\/\n {2}async (\S+)\(/g),
        ([, route, name]) => `${route} ${/\w+(?=\.ts)/.exec(path)}.${name}`,
      ),
    );

  it('chooses as a person would', async () => {
    const cases = [
      ['GET /a', 'pets', 'listPets', 'pets.list'],
      ['GET /b', 'pets', 'getPetById', 'pets.getById'],
      ['GET /c', 'pets', 'pets/list-for-owner', 'pets.listForOwner'],
      ['GET /d', 'cats', 'getAllCats', 'cats.list'],
      ['GET /e', 'repository', 'repoGetHTTPStatus', 'repository.getHttpStatus'],
      ['GET /f', 'dogs-controller', 'DogsController_findOneUsingGET', 'dogs.findOne'],
      ['GET /g', 'items', 'read_item_g_get', 'items.read'],
      ['DELETE /h', 'pets', 'deletePets', 'pets.deletePets'],
      ['GET /v1/cars', undefined, undefined, 'cars.list'],
      ['POST /v1/cars', undefined, 'PostCars', 'cars.create'],
      ['GET /v1/cars/{id}/doors/{door}', undefined, undefined, 'cars.getDoor'],
      ['POST /v1/cars/{id}/start', undefined, undefined, 'cars.start'],
    ];
    const operations = cases.map(([route, tag, operationId]) => [
      route,
      { tags: [tag], operationId },
    ]);
    const { out } = await generate(described(Object.fromEntries(operations)));
    expect(methodsIn(out).sort()).toEqual(
      cases.map(([route, , , name]) => `${route} ${name}`).sort(),
    );
  });

  it('lets nothing that is added take a name', async () => {
    const first = {
      'GET /z/z': { operationId: 'getThing', responses: { 200: json(ref('thing')) } },
    };
    const schemas = { thing: objectOf({ old: string }), Thing: objectOf({ added: string }) };
    const folder = folderWith({ 'api.json': described(first, schemas) });
    await generateIn(folder);
    const added = {
      'GET /a': { operationId: 'things_get', responses: { 200: json(ref('Thing')) } },
    };
    writeFileSync(
      join(folder, 'api.json'),
      JSON.stringify(described({ ...added, ...first }, schemas)),
    );
    const { out } = await generateIn(folder);
    expect(methodsIn(out)).toEqual(['GET /a things.thingsGet', 'GET /z/z things.get']);
    expect(filesIn(out)['models/things.ts']).toMatch(/class Thing .*\n {2}old/);
    expect(await generateIn(folder, '--check')).toMatchObject({ code: 0 });
  });

  it('gives the same names in whatever order the operations come', async () => {
    const paths = Object.fromEntries(Object.entries(SHAPES.paths).reverse());
    const [one, other] = [await generate(SHAPES), await generate({ ...SHAPES, paths })];
    expect(filesIn(other.out)['names.lock']).toBe(filesIn(one.out)['names.lock']);
  });
});

describe('writing', () => {
  const both = described({ 'GET /a': { tags: ['a'] }, 'GET /b': { tags: ['b'] } });
  let folder;
  let out;
  beforeEach(async () => {
    folder = folderWith({ 'api.json': both });
    ({ out } = await generateIn(folder));
  });

  it('checks without writing, whatever the line ends', async () => {
    writeFileSync(join(out, 'index.ts'), filesIn(out)['index.ts'].replaceAll('\n', '\r\n'));
    expect(await generateIn(folder, '--check')).toMatchObject({ code: 0 });
    const before = filesIn(out);
    writeFileSync(join(folder, 'config.json'), '{"exclude":["b"]}');
    expect(await generateIn(folder, '--check')).toMatchObject({
      code: 1,
      error: expect.stringContaining('resources/b.ts'),
    });
    expect(filesIn(out)).toEqual(before);
  });

  it("removes its own stale files, and nobody else's", async () => {
    writeFileSync(join(out, 'resources/mine.ts'), 'mine');
    copyFileSync(join(out, 'resources/b.ts'), join(out, 'resources/copy.ts'));
    writeFileSync(join(folder, 'config.json'), '{"exclude":["b"]}');
    await generateIn(folder, '--force');
    const resources = Object.keys(filesIn(join(out, 'resources'))).sort();
    expect(resources).toEqual(['a.ts', 'copy.ts', 'mine.ts']);
  });

  it('replaces an edited file only by force, and a foreign one never', async () => {
    appendFileSync(join(out, 'service.ts'), '// mine');
    expect(await generateIn(folder)).toMatchObject({
      code: 1,
      error: expect.stringContaining('was edited'),
    });
    expect(await generateIn(folder, '--force')).toMatchObject({ code: 0 });
    writeFileSync(join(out, 'index.ts'), 'mine');
    writeFileSync(join(folder, 'config.json'), '{"exclude":["b"]}');
    const before = filesIn(out);
    expect(await generateIn(folder, '--force')).toMatchObject({
      code: 1,
      error: expect.stringContaining('not a generated file'),
    });
    expect(filesIn(out)).toEqual(before);
  });

  it('writes through no link', async () => {
    const [linked, elsewhere] = [folderWith({ 'api.json': both }), folderWith()];
    mkdirSync(join(linked, 'sdk'));
    symlinkSync(elsewhere, join(linked, 'sdk/resources'));
    expect(await generateIn(linked)).toMatchObject({ code: 1 });
    expect(filesIn(elsewhere)).toEqual({});
  });

  it('leaves the SDK whole when a write fails halfway', async () => {
    writeFileSync(join(out, `names.lock.${process.pid}.draft`), 'in the way');
    writeFileSync(join(folder, 'config.json'), '{"exclude":["b"]}');
    const before = filesIn(out);
    expect(await generateIn(folder)).toMatchObject({
      code: 1,
      error: expect.stringContaining('cannot be written'),
    });
    expect(filesIn(out)).toEqual(before);
  });

  it("adds a package's files once", async () => {
    writeFileSync(join(out, 'README.md'), 'mine');
    await generateIn(folder, '--package');
    const files = filesIn(out);
    expect(files['README.md']).toBe('mine');
    expect(JSON.parse(files['package.json'])).toMatchObject({
      dependencies: { paceline: '^1.2.3' },
      scripts: { generate: 'paceline generate ../api.json --out . --name Acme' },
    });
  });

  it('explains a wrong command', async () => {
    expect(await paceline('--help')).toMatchObject({
      code: 0,
      log: expect.stringContaining('--check'),
    });
    expect(await paceline('generate', 'a', '--nmae', 'A')).toMatchObject({ code: 2 });
    expect(await paceline('generate', 'a', '--name', 'A')).toMatchObject({
      code: 2,
      error: expect.stringContaining('--out is missing'),
    });
    const named = await paceline('generate', 'a', '--out', join(folder, 'new'), '--name', 'my-api');
    expect(named.error).toContain('such as MyApi');
    expect(existsSync(join(folder, 'new'))).toBe(false);
  });

  it("takes the manual's config file", async () => {
    const docs = (path) => readFileSync(join(ROOT, 'docs', path), 'utf8');
    const [, config] = /```yaml\n(.*?)```/s.exec(docs('generator.md'));
    const sdk = await sdkOf(docs('examples/generator/library.yaml'), config);
    expect(new sdk.Acme().catalogue.browse).toBeInstanceOf(Function);
    expect(sdk.code).toMatch("prefix: 'Token'");
    expect(sdk.code).toContain(
      'scan(bookId: number, options?: JobCallOptions): Promise<Job<Volume>>',
    );
  });

  it("has written the manual's example", async () => {
    const example = join(ROOT, 'docs/examples/generator');
    const args = [
      join(example, 'library.yaml'),
      '--out',
      join(example, 'library'),
      '--name',
      'Library',
    ];
    expect(await paceline('generate', ...args, '--check')).toMatchObject({ code: 0, error: '' });
  });
});
