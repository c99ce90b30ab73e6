// Descriptions that are both run and compiled.
import { described, inPath, integer, json, listOf, objectOf, query, ref, string } from './support';

const echo = (operationId, schema) => ({
  operationId,
  requestBody: { required: true, ...json(schema) },
  responses: { 200: json(schema) },
});

export const SHAPES = described(
  {
    'POST /user': echo('user', ref('User')),
    'POST /pet': echo('pet', ref('Pet')),
    'POST /payment': echo('payment', ref('Payment')),
    'POST /json': echo('json', ref('Json')),
    'POST /filter': echo('filter', ref('Filter')),
    'POST /step': echo('step', { oneOf: [ref('Start'), ref('Pause'), ref('Stop')] }),
    'POST /rows': echo('rows', ref('Rows')),
    'POST /mix': echo('mix', { anyOf: [ref('Card'), ref('Error')] }),
    'POST /text': echo('text', string),
    'POST /odd': echo('odd', ref('Odd')),
    'PUT /either': {
      operationId: 'either',
      responses: {
        200: json(ref('User')),
        201: json(objectOf({ ticket_id: string }, { required: ['ticket_id'] })),
        204: { description: '' },
        '4XX': json(ref('Error')),
      },
    },
  },
  {
    Base: objectOf(
      { id: { type: 'integer', format: 'int64', readOnly: true } },
      { required: ['id'] },
    ),
    User: {
      allOf: [
        ref('Base'),
        objectOf({
          full_name: { ...string, description: 'As on a passport.' },
          nick: { ...string, nullable: true, deprecated: true },
          password: { ...string, writeOnly: true },
          seen_at: { allOf: [string, { format: 'date-time' }] },
          role: { type: 'string', allOf: [ref('Role')] },
          manager: { type: 'object', allOf: [ref('User')], nullable: true },
          scores: { type: 'object', additionalProperties: integer },
          addresses: listOf(objectOf({ post_code: string }, { additionalProperties: string })),
        }),
        { required: ['full_name'] },
      ],
    },
    Role: { type: 'string', enum: ['admin', 'read-only'] },
    Pet: objectOf({ pet_type: string }, { discriminator: { propertyName: 'pet_type' } }),
    Cat: { allOf: [ref('Pet'), objectOf({ lives_left: integer })] },
    Dog: { allOf: [ref('Pet')] },
    Payment: {
      ...objectOf({ amount_cents: integer }),
      oneOf: [ref('Card'), ref('Bank')],
      discriminator: { propertyName: 'by', mapping: { card: 'Card', bank: ref('Bank').$ref } },
    },
    Card: objectOf({ by: string, last_four: string }),
    Bank: objectOf({ by: string, bank_code: string }),
    Json: {
      anyOf: [
        ...[string, { type: ['number', 'boolean'] }, { type: 'null' }, listOf(ref('Json'))],
        { type: 'object', additionalProperties: ref('Json') },
      ],
    },
    Filter: {
      oneOf: [objectOf({ all_of: listOf(ref('Filter')) }), objectOf({ is_set: string }), string],
    },
    Start: objectOf({ kind: { enum: ['start', 'go'] }, at_ms: integer }),
    Pause: objectOf({ kind: { enum: ['pause', 'halt'] }, at_ms: integer }),
    Stop: objectOf({ kind: { const: 'stop' }, at_ms: integer }),
    Rows: listOf(ref('Row')),
    Row: { oneOf: [ref('Bank'), ref('Rows'), listOf({ oneOf: [ref('Row'), integer] })] },
    Odd: objectOf({
      pair: { type: 'array', prefixItems: [string, integer] },
      other: { not: string },
      tree: ref('Tree'),
      money: { type: 'decimal' },
    }),
    Tree: listOf(ref('Tree')),
    Error: objectOf({ error_code: integer }, { required: ['error_code'] }),
  },
);

export const TRICKS = [
  '*/ globalThis.ran = 1; /*',
  '\'"`${globalThis.ran = 1}\\',
  '\u2028\n\0',
  '@ts-expect-error',
];
export const ODD_NAMES = [
  ...[
    '__proto__',
    'constructor',
    'toString',
    'toJSON',
    'raw',
    'then',
    'class',
    'default',
    'options',
  ],
  ...[
    'user_id',
    'userId',
    'UserID',
    'größe',
    '名前',
    '+1',
    '-1',
    '2fa',
    '$',
    '🙂',
    '../../up',
    'con',
  ],
  ...[
    'Promise',
    'Acme',
    'field',
    'get',
    'request',
    'shared',
    'petStore',
    'petstore',
    'x'.repeat(300),
  ],
  ...TRICKS,
];

const description = TRICKS.join(' ');
const everyName = (value) => Object.fromEntries(ODD_NAMES.map((name) => [name, value(name)]));
const pointer = (name) => ref(encodeURIComponent(name.replaceAll('/', '~1')));

/** Every odd name is a tag, an operation, a schema, a property, a parameter and a value. */
export const HOSTILE = described(
  {
    ...Object.fromEntries(
      ODD_NAMES.flatMap((name, n) => [
        [
          `GET /tag/${n}`,
          { tags: [name], operationId: name, description, responses: { 200: json(pointer(name)) } },
        ],
        [`GET /id/${n}`, { operationId: name }],
      ]),
    ),
    'POST /all': {
      ...echo('echo', ref('All')),
      parameters: ODD_NAMES.map((name) => query(name, string, { description })),
    },
    'GET /`${class}*/\\/{__proto__}/{path}': {
      operationId: 'inPath',
      parameters: ['class', '__proto__', 'path'].map((name) =>
        inPath(name, string, { description }),
      ),
    },
  },
  {
    ...everyName(() => objectOf({ value: ref('Values') }, { description })),
    All: objectOf(everyName(() => ({ ...string, description }))),
    Values: { enum: ['', ...ODD_NAMES], description },
  },
  {
    info: { title: description, description },
    servers: [
      {
        url: 'https://api.acme.test/{__proto__}',
        variables: JSON.parse('{"__proto__":{"default":"*/"}}'),
      },
    ],
    components: {
      securitySchemes: everyName((name) => ({ type: 'apiKey', in: 'query', name, description })),
    },
  },
);

const item = objectOf({ id: integer, display_name: string });
const page = (parameters, schema, more = {}) => ({
  parameters,
  responses: { 200: { ...json(schema), ...more } },
});
const accepted = (more) => ({ responses: { 202: { description: '', ...more } } });
const gives = (content) => ({ responses: { 200: { description: '', content } } });

export const FLOWS = described({
  'GET /links': page([], listOf(item), { headers: { Link: { schema: string } } }),
  'GET /pages': page([query('page', integer)], listOf(item)),
  'GET /offsets': page(
    [query('skip', integer)],
    objectOf({ rows: listOf(item), errors: listOf(string) }),
  ),
  'GET /cursors': page(
    [query('page_token')],
    objectOf({ things: listOf(item), meta: objectOf({ next_page_token: string }) }),
  ),
  'GET /afters': page(
    [query('starting_after')],
    objectOf({ data: listOf(item), has_more: { type: 'boolean' } }),
  ),
  'GET /urls': page([], objectOf({ results: listOf(item), next: string })),
  'GET /wholes': page([], listOf(item)),
  'GET /commit': page([query('page', integer)], objectOf({ id: string, files: listOf(item) })),
  'POST /export': {
    responses: {
      200: json(item),
      202: { description: '', headers: { Location: { schema: string } } },
    },
  },
  'POST /import': accepted(json(objectOf({ status_url: string }))),
  'POST /notify': accepted({}),
  'POST /charge': { parameters: [query('Idempotency-Key', string, { in: 'header' })] },
  'GET /file': gives({ 'application/pdf': {} }),
  'GET /note': gives({ 'text/plain': { schema: string } }),
  'GET /feed': {
    ...gives({ 'text/event-stream': { schema: item } }),
    description: 'Ends with [DONE].',
  },
  'POST /chat': gives({
    'application/json': { schema: item },
    'application/x-ndjson': { schema: item },
  }),
});

const numbers = listOf(integer);
const color = ref('Color');
const STYLED = [
  ['path', ['simple', 'label', 'matrix'], { list: numbers, object: color, one: integer }],
  ['query', ['form'], { list: numbers, object: color, one: integer }],
  ['header', ['simple'], { list: numbers, object: color, one: integer }],
];

/** Each style that OpenAPI defines: [place, style, explode, kind of value, schema]. */
export const STYLES = [
  ...STYLED.flatMap(([place, styles, kinds]) =>
    styles.flatMap((style) =>
      [false, true].flatMap((explode) =>
        Object.entries(kinds).map((kind) => [place, style, explode, ...kind]),
      ),
    ),
  ),
  ['query', 'spaceDelimited', false, 'list', numbers],
  ['query', 'pipeDelimited', false, 'list', numbers],
  ['query', 'deepObject', true, 'object', color],
  ['cookie', 'form', true, 'one', integer],
  ['cookie', 'form', false, 'list', numbers],
  ['cookie', 'form', false, 'object', color],
];

const takes = (type, schema, encoding?) => ({
  requestBody: { required: true, content: { [type]: { schema, encoding } } },
});
const file = { ...string, format: 'binary' };
const closed = (properties) =>
  objectOf(properties, { required: Object.keys(properties), additionalProperties: false });

const COLOR = closed({ red_part: integer, green_part: integer });

export const REQUESTS = described(
  {
    ...Object.fromEntries(
      STYLES.map(([place, style, explode, , schema], n) => [
        `GET /style${n}${place === 'path' ? '/{value}' : ''}`,
        {
          operationId: `style${n}`,
          parameters: [{ name: 'value', in: place, style, explode, required: true, schema }],
        },
      ]),
    ),
    'GET /content': {
      parameters: [{ name: 'value', in: 'query', required: true, content: json(color).content }],
    },
    'POST /json': takes(
      'application/json',
      closed({ due_at: { ...string, format: 'date-time' }, color }),
    ),
    'POST /merge': takes('application/merge-patch+json', color),
    'POST /form': takes(
      'application/x-www-form-urlencoded',
      closed({ full_name: string, tags: listOf(string), color }),
      {
        color: { style: 'deepObject', explode: true },
      },
    ),
    'POST /multipart': takes(
      'multipart/form-data',
      closed({ file_name: string, scan: file, color: COLOR }),
    ),
    'POST /binary': takes('image/png', file),
    'POST /text': takes('text/plain', { ...string, minLength: 3 }),
  },
  { Color: COLOR },
  { servers: [{ url: '/' }] },
);
