import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const src = resolve(__dirname, '../../src');

/** The source files that one imports, for types or for values. */
function importsOf(file) {
  const text = readFileSync(join(src, file), 'utf8');
  return Array.from(text.matchAll(/from '(\.[^']*)'/g), ([, path]) => {
    const target = resolve(src, dirname(file), path);
    return relative(src, existsSync(`${target}.ts`) ? `${target}.ts` : join(target, 'index.ts'));
  });
}

const files = readdirSync(join(src, 'transport'), { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join('transport', name));
const imports = new Map();

function reachedFrom(file) {
  const reached = new Set(importsOf(file));
  for (const each of reached) {
    if (!imports.has(each)) imports.set(each, importsOf(each));
    for (const next of imports.get(each)) reached.add(next);
  }
  return [...reached];
}

test('no file of the transport leads back to itself, or to the layers above it', () => {
  const faults = files.flatMap((file) =>
    reachedFrom(file)
      .filter((other) => other === file || /^(core|pipeline)\b/.test(other))
      .map((other) => `${file} -> ${other}`),
  );
  expect(files).toContain(join('transport', 'wire.ts'));
  expect(faults).toEqual([]);
});
