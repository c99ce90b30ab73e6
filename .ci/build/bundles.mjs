// Writes what has other packages' code in it, and the licences of that code.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

const manifestOf = async (folder) => JSON.parse(await readFile(`${folder}/package.json`, 'utf8'));

const { metafile } = await build({
  entryPoints: {
    // With its libraries inside, the command adds no package to an application's install.
    command: 'src/generator/bin.ts',
    // It is only an ES module, which Node 20.16 and Jest cannot require.
    'vendor-oauth4webapi': 'oauth4webapi',
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['axios', 'eventsource-parser'],
  define: { PACELINE_VERSION: JSON.stringify((await manifestOf('.')).version) },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});

const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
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
