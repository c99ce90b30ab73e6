// DTOs through a service: long numbers, bodies, and lenient reading.
import fc from 'fast-check';
import {
  byCursor,
  createCachePlugin,
  createClient,
  defineDto,
  Dto,
  field,
  Fields,
  toBody,
} from 'paceline';

const BIG = '9007199254740993';

/** A client whose server gives these texts in turn, and then the last again. */
function answering(texts, options = {}, type = 'application/json') {
  const replies = [texts].flat();
  const sent = [];
  const warn = jest.fn();
  const fetch = async (url, init) => {
    sent.push({ url: String(url), body: await new Response(init.body).text() });
    const body = replies.length > 1 ? replies.shift() : replies[0];
    return new Response(body, { headers: { 'content-type': type } });
  };
  const client = createClient({
    baseUrl: 'https://api.test',
    fetch,
    rateLimit: false,
    logger: { warn },
    ...options,
  });
  return { client, sent, warnings: () => warn.mock.calls.map(([message]) => message) };
}
const parse = (text, type) => answering(text).client.get('/x', { parse: type });
const idAs = (type) => field.object((fields) => fields.get('id', type));

class Post extends defineDto(() => ({
  id: field.bigint,
  authorId: field.optional(field.string, 'author_id'),
  views: field.optional(field.number),
  meta: field.optional(field.unknown),
})) {}

describe('long numbers', () => {
  it.each([BIG, `-${BIG}`, '18446744073709551615', '1'.repeat(40), '1'.repeat(400)])(
    'reads %s exactly, or not at all',
    async (digits) => {
      for (const text of [`{"id":${digits}}`, `{ "id" :\n"${digits}" }`]) {
        expect(await parse(text, idAs(field.bigint))).toBe(BigInt(digits));
        expect(await parse(text, idAs(field.string))).toBe(digits);
        await expect(parse(text, idAs(field.number))).rejects.toThrow('would be rounded');
      }
      expect(await parse(digits, field.string)).toBe(digits);
    },
  );

  it.each([
    '9007199254740992',
    '12345678901234567000',
    '1e21',
    '0.10000000000000001',
    '1.2345678901234567890e25',
  ])('takes %s as a number', async (text) => {
    expect(await parse(`{"id":${text}}`, idAs(field.number))).toBe(Number(text));
  });

  it.each(['0.123456789012345678', '1.000000000000000001', '99999999999999.99', `${BIG}.5`])(
    'reads the fraction %s exactly as a string, and not as a bigint',
    async (text) => {
      expect(await parse(`{"id":${text}}`, idAs(field.string))).toBe(text);
      await expect(parse(`{"id":${text}}`, idAs(field.bigint))).rejects.toThrow('a whole number');
    },
  );

  it('tells apart numbers that round alike, among any text', async () => {
    const ids = fc.bigInt(2n ** 62n, 2n ** 62n + 99n);
    const texts = fc.string({ unit: fc.constantFrom('"', '\\', BIG, ':', ',', '-', 'e') });
    const type = field.list(field.map(field.union([field.bigint, field.string])));
    const isExact = async (rows) => {
      const text = rows.map(
        ([key, id]) => `{${JSON.stringify(key)}:${id},"t":${JSON.stringify(key)}}`,
      );
      expect(await parse(`[${text}]`, type)).toEqual(
        rows.map(([key, id]) => ({ [key]: id, t: key })),
      );
    };
    await fc.assert(fc.asyncProperty(fc.array(fc.tuple(texts, ids)), isExact), {
      seed: 1,
      numRuns: 40,
    });
  });

  it('is exact in a function of your own, after the call, and in a stream', async () => {
    const own = (value, path) => `#${field.string(value, path)}`;
    const { client } = answering(`{"id":${BIG}}\n`);
    expect(new Fields(await client.get('/x')).get('id', own)).toBe(`#${BIG}`);
    const lines = await answering(`{"id":${BIG}}\n`, {}, 'application/x-ndjson').client.get('/x', {
      responseType: 'lines',
      parse: field.dto(Post),
    });
    const ids = [];
    for await (const { id } of lines) ids.push(id);
    expect(ids).toEqual([BigInt(BIG)]);
  });

  it('is exact in a cursor', async () => {
    const { client, sent } = answering([`{"data":[1],"next":${BIG}}`, '{"data":[2]}']);
    const strategy = byCursor({ next: (body) => body.optional('next', field.string) });
    for await (const item of client.paginate('/x', { strategy })) void item;
    expect(sent[1].url).toContain(BIG);
  });

  it("is exact in a job's id and result, whose mismatches are reported too", async () => {
    const result = `{"id":${BIG},"views":"many"}`;
    const { client, warnings } = answering(`{"id":${BIG},"status":"success","result":${result}}`);
    const job = await client.fetchResults('/jobs/1', { parse: field.lenient(field.dto(Post)) });
    expect([job.id, job.result.id]).toEqual([BIG, BigInt(BIG)]);
    expect(warnings()).toEqual([expect.stringContaining('result.views should be a number')]);
  });

  it('is exact from the cache', async () => {
    const text = `{"id":${BIG},"author_id":0.123456789012345678,"meta":[{"n":${BIG}}]}`;
    const { client, sent } = answering(text, { plugins: [createCachePlugin({ ttlMs: 60_000 })] });
    const get = () => client.get('/x', { parse: field.dto(Post) });
    const posts = [...(await Promise.all([get(), get()])), await get()];
    expect(sent).toHaveLength(1);
    for (const post of posts) {
      expect([post.id, post.authorId]).toEqual([BigInt(BIG), '0.123456789012345678']);
      expect(toBody(Post, post).meta).toEqual([{ n: BigInt(BIG) }]);
    }
  });

  it.each([field.string, field.bigint])('refuses one that was rounded elsewhere (%#)', (type) => {
    expect(() => type(JSON.parse(BIG), 'id')).toThrow('a number that has already been rounded');
  });

  it('leaves an untyped result its numbers, warns once, and sends them back whole', async () => {
    const text = `{"id":${BIG},"parts":[${BIG},1]}`;
    const { client, sent, warnings } = answering(text);
    await client.get('/x', { parse: field.dto(Post) });
    expect(warnings()).toEqual([]);
    const data = await client.get('/x');
    expect(data).toEqual(JSON.parse(text));
    data.parts[0] = 5;
    await client.put('/x', data);
    expect(sent[2].body).toBe(`{"id":${BIG},"parts":[5,1]}`);
    expect(warnings()).toEqual([expect.stringMatching(/rounded.*field\.bigint.*GET \/x/)]);
  });
});

describe('request bodies', () => {
  it('sends a bigint as a number, and text as text', async () => {
    const { client, sent } = answering('{}');
    await client.post('/x', { id: -BigInt(BIG), list: [1n], text: '1n', at: new Date(0) });
    expect(sent[0].body).toBe(
      `{"id":-${BIG},"list":[1],"text":"1n","at":"1970-01-01T00:00:00.000Z"}`,
    );
  });

  it('sends a DTO as it came, alone or inside a body, and shows plugins the same', async () => {
    const text = `{"id":${BIG},"author_id":${BIG},"meta":{"n":${BIG}}}`;
    const seen = [];
    const spy = { name: 'spy', beforeRequest: (request) => (seen.push(request.body), request) };
    const { client, sent } = answering(text, { plugins: [spy] });
    const post = await client.get('/x', { parse: field.dto(Post) });
    await client.put('/x', post);
    await client.put('/x', { posts: [post] });
    await client.put('/x', () => post);
    expect(sent.slice(1).map(({ body }) => body)).toEqual([text, `{"posts":[${text}]}`, text]);
    expect(seen[1]).toMatchObject({ author_id: BigInt(BIG) });
  });

  it.each([
    ['application/x-www-form-urlencoded', `id=${BIG}&author_id=a`],
    ['multipart/form-data', `name="author_id"\r\n\r\na`],
  ])('sends a DTO as %s', async (type, part) => {
    const { client, sent } = answering('{}');
    const post = field.dto(Post)({ id: BIG, author_id: 'a', meta: { n: 1n } }, 'post');
    await client.post('/x', post, { headers: { 'content-type': type } });
    expect(sent[0].body).toContain(part);
  });

  it('sends nothing for a DTO with a wrong value, or a body that contains itself', async () => {
    const { client, sent } = answering('{}');
    const post = Object.assign(field.dto(Post)({ id: 1 }, 'post'), { id: 2 ** 53 });
    await expect(client.put('/x', post)).rejects.toThrow('body.id must be a whole number');
    const ring = { id: 1n };
    Object.assign(ring, { left: ring, right: ring });
    await expect(client.put('/x', ring)).rejects.toThrow('body cannot be written as JSON');
    expect(sent).toEqual([]);
  });
});

describe('a lenient reading', () => {
  class Issue extends defineDto(() => ({
    id: field.number,
    labels: field.list(field.string),
    state: field.enum(['open']),
    dueAt: field.optional(field.date, 'due_at'),
    links: field.optional(field.list(field.union('type', { post: field.dto(Post) }))),
  })) {}
  const issues = field.lenient(field.list(field.dto(Issue)));
  const GOOD = { id: 1, labels: ['a'], state: 'open' };

  it('keeps the rest, and reports each kind of mismatch once', async () => {
    const rows = [1, 2].map((id) => ({ id, labels: null, state: `new${id}`, due_at: null }));
    const { client, warnings } = answering(JSON.stringify([GOOD, ...rows]));
    await client.get('/issues', { parse: issues });
    const [good, odd] = await client.get('/issues', { parse: issues });
    expect([{ ...good }, { ...odd }]).toStrictEqual([GOOD, { id: 1, labels: [], state: 'new1' }]);
    expect(warnings()).toEqual([
      expect.stringContaining('response.1.labels should be an array, got null (GET /issues)'),
      expect.stringContaining('response.1.state should be one of open, got "new1"'),
      expect.stringContaining('response.1.due_at should be an ISO 8601 date, got null'),
    ]);
    await expect(client.get('/issues', { parse: field.list(field.dto(Issue)) })).rejects.toThrow(
      'labels',
    );
  });

  it.each([
    ['', issues, []],
    ['{"ok":true}', issues, { ok: true }],
    ['[null,"x"]', issues, [null, 'x']],
    ['', field.lenient(field.dto(Issue)), undefined],
    ['null', field.lenient(field.map(field.number)), {}],
  ])('survives the reply %p', async (text, type, expected) => {
    const { client, warnings } = answering(text);
    expect(await client.get('/x', { parse: type })).toEqual(expected);
    expect(warnings()).toHaveLength(1);
  });

  it('reports from pages and streams, with no credential', async () => {
    const row = JSON.stringify({ ...GOOD, state: 'sk-hush-hush-1234' });
    const item = field.lenient(field.dto(Issue));
    const paged = answering(`[${row}]`, { apiKey: 'sk-hush-hush-1234' });
    const strategy = { next: () => undefined };
    for await (const issue of paged.client.paginate('/x', { strategy, item })) void issue;
    const streamed = answering(
      `${row}\n${row}\n`,
      { apiKey: 'sk-hush-hush-1234' },
      'application/x-ndjson',
    );
    for await (const issue of await streamed.client.get('/x', {
      responseType: 'lines',
      parse: item,
    }))
      void issue;
    const redacted = expect.stringContaining('got "[redacted]"');
    expect([paged.warnings(), streamed.warnings()]).toEqual([[redacted], [redacted]]);
  });

  it('sends back what did not fit as it came, and no list that never came', async () => {
    const links = '[{"type":"post","id":1},{"type":"poll","n":2}]';
    const [issue] = await parse(
      `[{"id":${BIG},"state":"new","due_at":"soon","links":${links}}]`,
      issues,
    );
    issue.links.shift();
    expect(toBody(Issue, issue)).toEqual({
      id: BigInt(BIG),
      state: 'new',
      due_at: 'soon',
      links: [{ type: 'poll', n: 2 }],
    });
  });

  it('covers constructors and functions of your own, but not their bugs', () => {
    class ByHand extends Dto {
      constructor(fields) {
        super(fields);
        this.name = fields.get('name', field.string).toUpperCase();
      }
    }
    const heard = [];
    const read = field.lenient(field.list(field.dto(ByHand)), ({ path }) => heard.push(path));
    expect(read([{ name: 'a' }, {}, {}], 'x')).toEqual([{ name: 'A' }, {}, {}]);
    expect(heard).toEqual(['x.1.name']);
    expect(() => field.lenient((value) => value.a.b)({}, 'x')).toThrow(TypeError);
    expect(() => field.number('a', 'x')).toThrow('x should be a number');
  });
});

it.each(['windows-1252', 'iso-8859-1', 'latin1', 'us-ascii', 'CP1252'])(
  'decodes %s as browsers do',
  async (charset) => {
    const bytes = Buffer.from('it\x92s \x809 \xe9', 'latin1');
    const { client } = answering(bytes, {}, `text/plain; charset=${charset}`);
    expect(await client.get('/x')).toBe('it’s €9 é');
  },
);
