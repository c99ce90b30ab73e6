// GitHub's description, through our generator and through hey-api's. Each step is a new process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median, overBounds } from './figures';
import type { Report } from './report';

const ROOT = join(__dirname, '../..');
const inModules = (path: string): string => join(ROOT, 'node_modules', path);
const DESCRIPTION = inModules('@octokit/openapi/generated/api.github.com.json');
const TSC = [inModules('typescript-7/bin/tsc'), '--strict', '--skipLibCheck', '--target', 'es2022'];
const IMPORTS = 7;
const MAX_IMPORT_MS = 150;

const GENERATORS: Record<string, (out: string) => string[]> = {
  Paceline: (out) => [
    join(ROOT, 'dist/command.mjs'),
    'generate',
    DESCRIPTION,
    '--out',
    out,
    '--name',
    'GitHub',
  ],
  'hey-api': (out) => [
    inModules('@hey-api/openapi-ts/bin/run.js'),
    '--input',
    DESCRIPTION,
    '--output',
    out,
    '--no-log-file',
  ],
};

/** Imports Paceline, and prints how much longer the SDK and its first call take. No socket is used. */
const FIRST_CALL = `
import 'paceline';
const user = { login: 'a', id: 1 };
const data = { id: 1, name: 'b', full_name: 'a/b', owner: user, created_at: '2030-01-01T00:00:00Z' };
const adapter = async (config) => ({ status: 200, headers: {}, data: JSON.stringify(data), config });
const startedAt = performance.now();
const { GitHub } = await import('./built/index.js');
const logger = { warn() {} };
const repository = await new GitHub({ axios: { adapter }, logger }).repos.get('a', 'b');
if (repository.fullName !== 'a/b') throw new Error('The call gave a wrong result');
console.log(performance.now() - startedAt);`;

export async function benchGenerator(): Promise<Report> {
  const cwd = mkdtempSync(join(tmpdir(), 'paceline-bench-'));
  const node = (...args: string[]): string =>
    execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  const seconds = (...args: string[]): number => {
    const startedAt = performance.now();
    node(...args);
    return (performance.now() - startedAt) / 1000;
  };
  try {
    execFileSync(process.execPath, ['.ci/build/main.mjs', '--if-changed'], { cwd: ROOT });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/paceline'), 'junction');
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(cwd, 'first-call.js'), FIRST_CALL);

    const rows = Object.entries(GENERATORS).map(([name, command]) => {
      const generate = seconds(...command(`./${name}`));
      const compile = seconds(...TSC, '--module', 'preserve', '--noEmit', `${name}/index.ts`);
      return { name, figures: [generate, compile, generate + compile] };
    });
    node(...TSC, '--module', 'nodenext', '--outDir', 'built', 'Paceline/index.ts');
    const importMs = median(Array.from({ length: IMPORTS }, () => Number(node('first-call.js'))));

    const [ours, theirs] = rows.map(({ figures }) => figures[2]!);
    return {
      table: [
        ['Generator', 'Generate', 'Compile', 'Both', 'Import and one call'],
        ...rows.map(({ name, figures }, n) => [
          name,
          ...figures.map((value) => `${value.toFixed(1)} s`),
          n === 0 ? `${importMs.toFixed(0)} ms` : '',
        ]),
      ],
      misses: overBounds("GitHub's SDK", {
        'seconds to generate and compile': [ours!, theirs!],
        'ms to import and call': [importMs, MAX_IMPORT_MS],
      }),
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
