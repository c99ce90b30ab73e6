import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const src = resolve(__dirname, '../src');

/** The source files that one imports, for types or for values. */
function importsOf(file) {
  const text = readFileSync(join(src, file), 'utf8');
  return Array.from(text.matchAll(/from '(\.[^']*)'/g), ([, path]) => {
    const target = resolve(src, dirname(file), path);
    return relative(src, existsSync(`${target}.ts`) ? `${target}.ts` : join(target, 'index.ts'));
  });
}

test('no source file leads back to itself through its imports', () => {
  const files = readdirSync(src, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const imports = new Map(files.map((file) => [file, importsOf(file)]));
  const isInCircle = (file) => {
    const reached = new Set(imports.get(file));
    for (const each of reached) for (const next of imports.get(each)) reached.add(next);
    return reached.has(file);
  };
  expect(imports.get(join('core', 'runtime.ts'))).toContain(join('transport', 'wire.ts'));
  expect(files.filter(isInCircle)).toEqual([]);
});
