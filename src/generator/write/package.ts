// What `--package` adds. These files are written once, and are the author's from then on.
import type { Parameter } from '../model/api';
import { defaultUrlOf } from '../model/access';
import type { SdkMethod, Sdk } from '../name/sdk';
import { fileNameOf } from '../name/words';
import { literal, quote } from './layout';
import { paramsOf } from './resources';

/** What the package needs to know besides the SDK. */
export interface PackageFacts {
  /** Paceline's version. */
  version: string;
  /** The arguments that write the SDK again, from inside its folder. */
  command: string[];
}

const SAMPLES: Partial<Record<string, string>> = { string: "'a'", number: '1', bigint: '1' };

const sampleOf = ({ shape }: Parameter): string | undefined =>
  shape.kind === 'enum' ? (literal(shape.values[0]) as string) : SAMPLES[shape.kind];

/** A call that needs few arguments, such as `pets.list()`. */
function exampleOf({ resources }: Sdk): string {
  const argumentsOf = ({ operation }: SdkMethod): (string | undefined)[] =>
    operation.parameters.filter(({ location }) => location === 'path').map(sampleOf);
  const calls = resources.flatMap(({ name, methods }) =>
    methods.flatMap((method) => {
      const { operation } = method;
      const args = argumentsOf(method);
      const needsMore = operation.body?.required || paramsOf(operation).some((it) => it.required);
      const isPlain = !operation.job && ['json', 'none'].includes(operation.success.kind);
      if (needsMore || !isPlain || method.isStream || args.includes(undefined)) return [];
      const cost = args.length + (operation.method === 'GET' ? 0 : 10);
      return [{ cost, text: `${name}.${method.name}(${args.join(', ')})` }];
    }),
  );
  return calls.sort((a, b) => a.cost - b.cost)[0]?.text ?? "get('/')";
}

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

const inShell = (word: string): string =>
  /^[\w./:@-]+$/.test(word) ? word : `"${word.replace(/["$`\\]/g, '\\$&')}"`;

function writeManifest({ name, api }: Sdk, { version, command }: PackageFacts): string {
  return json({
    name: `${fileNameOf(name)}-sdk`,
    version: '0.1.0',
    description: `A client for ${api.title ?? name}`,
    type: 'module',
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' } },
    files: ['dist', '!dist/*.test.*'],
    engines: { node: '^20.16 || >=22.3' },
    scripts: {
      generate: ['paceline', ...command].map(inShell).join(' '),
      build: 'tsc',
      test: 'tsc && node --test dist/sdk.test.js',
      prepack: 'tsc',
      prepublishOnly: 'npm test',
    },
    dependencies: { paceline: `^${version}` },
    devDependencies: { '@types/node': '^20.19.0', typescript: '^6.0.0' },
  });
}

const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2022",
    "module": "nodenext",
    "types": ["node"],
    "strict": true,
    "declaration": true,
    "skipLibCheck": true,
    "rootDir": ".",
    "outDir": "dist"
  }
}
`;

const writeTest = (
  { name }: Sdk,
  example: string,
): string => `import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import { startTestApi, type TestApiOptions } from 'paceline/testing';
import { NotFoundError, ${name} } from ${quote('./index.js')};

/** A client of a local API, which stands in for the real one. */
async function connect(t: TestContext, options: TestApiOptions) {
  const api = await startTestApi(options);
  t.after(() => api.close());
  const client = new ${name}({ baseUrl: api.url, apiKey: 'test-key' });
  return { api, call: async () => client.${example} };
}

test('a 404 is a NotFoundError', async (t) => {
  const { call } = await connect(t, { routes: { '* /*': () => ({ status: 404 }) } });
  await assert.rejects(call, NotFoundError);
});

test("calls keep to the server's rate limit", async (t) => {
  const { api, call } = await connect(t, {
    rateLimit: { limit: 10, windowMs: 500 },
    routes: { '* /*': () => ({ status: 204 }) },
  });
  await Promise.all(Array.from({ length: 25 }, call));
  assert.equal(api.stats.accepted, 25);
  assert.equal(api.stats.refused, 0);
});
`;

function writeReadme({ name, api, resources }: Sdk, example: string): string {
  const baseUrl = defaultUrlOf(api.server) ? '' : `baseUrl: ${quote('https://example.com')}, `;
  const rows = resources.map(
    (it) => `- \`${it.name}\`: ${it.methods.map((m) => `\`${m.name}\``).join(', ')}`,
  );
  return `# ${name}

A typed client that keeps to the API's rate limit, and retries what is safe to retry.

\`\`\`ts
import { ${name} } from '${fileNameOf(name)}-sdk';

const client = new ${name}({ ${baseUrl}apiKey: process.env.API_KEY });
console.log(await client.${example});
\`\`\`

- Await a list for its first page, or read all of it with \`for await\`.
- A failed call throws an \`ApiError\`, such as \`NotFoundError\`. \`errorBody(error, Type)\` reads its body.
- Each method takes options last, such as \`signal\`, \`timeoutMs\` and \`headers\`.

## Development

\`npm run generate\` writes the code again from the description, and \`npm test\` builds and tests it.

## Methods

${rows.join('\n')}
`;
}

/** The package's files, by path. */
export function writePackage(sdk: Sdk, facts: PackageFacts): Map<string, string> {
  const example = exampleOf(sdk);
  return new Map([
    ['package.json', writeManifest(sdk, facts)],
    ['tsconfig.json', TSCONFIG],
    ['.gitignore', 'dist\nnode_modules\n'],
    ['README.md', writeReadme(sdk, example)],
    ['sdk.test.ts', writeTest(sdk, example)],
  ]);
}
