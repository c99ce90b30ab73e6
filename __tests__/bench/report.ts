import { readFile, writeFile } from 'node:fs/promises';
import { format, resolveConfig } from 'prettier';

/** What one section of the benchmark found. */
export interface Report {
  /** As docs/performance.md shows it: the heads, and then the rows. */
  table: string[][];
  /** Detail that the page leaves out. */
  notes?: string[];
  /** Each target that was missed, or could not be measured. */
  misses: string[];
}

export function toMarkdown([heads = [], ...rows]: string[][]): Promise<string> {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return format(lines.join('\n'), { parser: 'markdown' });
}

/** Replaces the first table under a heading of a page. */
export async function writeTable(page: string, heading: string, table: string[][]): Promise<void> {
  const sections = (await readFile(page, 'utf8')).split(/^(?=#+ )/m);
  const index = sections.findIndex((text) => text.replace(/^#+ /, '').startsWith(`${heading}\n`));
  const TABLE = /^(\|.*\n)+/m;
  if (!TABLE.test(sections[index] ?? '')) throw new Error(`${page} has no table in "${heading}".`);
  const markdown = await toMarkdown(table);
  sections[index] = sections[index]!.replace(TABLE, () => markdown);
  const options = { ...(await resolveConfig(page)), filepath: page };
  await writeFile(page, await format(sections.join(''), options));
}
