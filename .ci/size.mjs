// Checks what the smallest SDK weighs in a browser, axios included. It reads `dist`, so build first.
// With --modules it also lists the folders and the largest source modules that such a bundle takes.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const CEILING_BYTES = 100_000;
/** The ceiling is missed, so this keeps the bundle from growing. Lower it when the bundle shrinks. */
const MOST_BYTES = 121_000;
const LISTED_MODULES = 40;
const MINIMAL_SDK = `
  import { CoreService } from 'paceline';
  export class Things extends CoreService {
    thing(id) { return this.get('/things/' + id); }
  }`;
const PACED_FETCH = `export { createPacedFetch } from 'paceline/fetch';`;

const kB = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;

async function bundle(options, contents = MINIMAL_SDK) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    metafile: true,
    write: false,
    ...options,
  });
  const modules = new Map();
  for (const [path, input] of Object.entries(Object.values(metafile.outputs)[0].inputs)) {
    const name = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? path;
    if (input.bytesInOutput > 0) modules.set(name, (modules.get(name) ?? 0) + input.bytesInOutput);
  }
  return { gzipped: gzipSync(outputFiles[0].contents).length, modules };
}

function printLargest(title, sizes, count) {
  console.log(`${title}, minified but not gzipped:`);
  for (const [name, bytes] of [...sizes].sort((a, b) => b[1] - a[1]).slice(0, count)) {
    console.log(`${kB(bytes).padStart(9)}  ${name}`);
  }
}

function byFolder(modules) {
  const folders = new Map();
  for (const [name, bytes] of modules) {
    const folder = /^src\/(rate-limit\/(?=.*\/))?[^/]+/.exec(name)?.[0] ?? name;
    folders.set(folder, (folders.get(folder) ?? 0) + bytes);
  }
  return folders;
}

if (process.argv.includes('--modules')) {
  const { gzipped, modules } = await bundle({ tsconfig: 'tsconfig.json' });
  printLargest('Each folder and package', byFolder(modules));
  printLargest('The largest modules', modules, LISTED_MODULES);
  console.log(`Bundled from src it is ${kB(gzipped)} gzipped. If dist gives more, a module runs`);
  console.log('code as it loads: mark the call /* @__PURE__ */, or make it on first use.\n');
}

// Without the `paths` of tsconfig.json, 'paceline' resolves through `exports`, as it does for users.
const { gzipped } = await bundle({ tsconfigRaw: {} });
const paced = await bundle({ tsconfigRaw: {} }, PACED_FETCH);
console.log(`createPacedFetch alone is ${kB(paced.gzipped)} gzipped.`);
console.log(`A minimal SDK is ${kB(gzipped)} gzipped. The ceiling is ${kB(CEILING_BYTES)}.`);
if (gzipped > CEILING_BYTES)
  console.log(`The ceiling is MISSED by ${kB(gzipped - CEILING_BYTES)}.`);
if (gzipped > MOST_BYTES) {
  console.error(`It has grown past ${kB(MOST_BYTES)}. To see why, add --modules.`);
  process.exitCode = 1;
}
