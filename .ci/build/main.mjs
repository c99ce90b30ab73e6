// Builds `dist`, the code and the types side by side.
//   --no-types    the code alone
//   --if-changed  nothing, if `dist` was built from these very sources. npm runs `prepare` twice
//                 when it installs from a git URL.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';

const STAMP = 'node_modules/.cache/dist-hash';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

function hashOfBuild() {
  const hash = createHash('sha256');
  const files = ['package.json', 'tsconfig.json', ...['src', '.ci/build', 'dist'].flatMap(filesIn)];
  for (const file of files.sort()) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

const isCurrent = () =>
  [STAMP, 'dist'].every(existsSync) && readFileSync(STAMP, 'utf8') === hashOfBuild();

const run = (part) => once(new Worker(new URL(`${part}.mjs`, import.meta.url)), 'exit');

if (!(process.argv.includes('--if-changed') && isCurrent())) {
  for (const path of [STAMP, 'dist']) rmSync(path, { recursive: true, force: true });
  if (process.argv.includes('--no-types')) {
    await Promise.all([run('code'), run('bundles')]);
  } else {
    await Promise.all([run('code'), run('bundles'), run('types')]);
    mkdirSync('node_modules/.cache', { recursive: true });
    writeFileSync(STAMP, hashOfBuild());
  }
}
