// Writes what has other packages' code in it, and the licences of that code.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

const manifestOf = async (folder) => JSON.parse(await readFile(`${folder}/package.json`, 'utf8'));

const BUNDLES = [
  // With its libraries inside, the command adds no package to an application's install.
  { entryPoints: ['src/generator/bin.ts'], outfile: 'dist/command.mjs', format: 'esm' },
  // It is only an ES module, which Node 20.16 and Jest cannot require.
  { entryPoints: ['oauth4webapi'], outfile: 'dist/vendor-oauth4webapi.js', format: 'cjs' },
];
const SHARED = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['axios', 'eventsource-parser'],
  define: { PACELINE_VERSION: JSON.stringify((await manifestOf('.')).version) },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
};

const results = await Promise.all(BUNDLES.map((bundle) => build({ ...SHARED, ...bundle })));
const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const folders = new Set(
  inputs.flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
);
const notices = [];
for (const folder of [...folders].sort()) {
  const { name, version } = await manifestOf(folder);
  const licence = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
  notices.push(`${name} ${version}\n\n${await readFile(`${folder}/${licence}`, 'utf8')}`);
}
await writeFile('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n\n'));
