import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const root = join(__dirname, '../..');

/**
 * The path of a script made of the code under a heading of docs/other-clients.md, so that a test runs
 * what a reader copies.
 */
export function bundledRecipe(heading: string): string {
  const page = readFileSync(join(root, 'docs/other-clients.md'), 'utf8');
  const [, contents] = new RegExp(`^### ${heading}\\n.*?^\`\`\`ts\\n(.*?)^\`\`\``, 'ms').exec(
    page,
  )!;
  const outfile = join(
    root,
    'node_modules/.cache/scripts',
    `${heading}.${process.env.JEST_WORKER_ID}.js`,
  );
  buildSync({
    stdin: { contents, loader: 'ts', resolveDir: root },
    outfile,
    tsconfig: join(root, 'tsconfig.json'),
    bundle: true,
    platform: 'node',
    external: ['bullmq', 'ioredis'],
  });
  return outfile;
}
