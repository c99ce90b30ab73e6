import type { QueryParams } from 'paceline';
import { selectionQuery, type Selection } from 'paceline/resources';

/** The forms that the content of a post or page comes in. */
export type GhostFormat = 'html' | 'plaintext' | 'lexical' | 'mobiledoc';

export const FORMATS: readonly GhostFormat[] = ['html', 'plaintext', 'lexical', 'mobiledoc'];

/** Relations and computed fields. Under `fields`, Ghost drops them, gets them wrong or fails. */
const NOT_COLUMNS = new Set([
  ...['authors', 'primary_author', 'primary_tag', 'roles', 'tags', 'tiers', 'email', 'newsletter'],
  ...[
    'count',
    'reading_time',
    'email_segment',
    'access',
    'comments',
    'show_title_and_feature_image',
  ],
]);

/** The `fields` to send. With none, Ghost sends whole records and they are narrowed here. */
function columnsFor(resource: string, { fields, include }: Selection): readonly string[] {
  const needsWholeRecord =
    resource === 'members' ||
    fields.some((name) => NOT_COLUMNS.has(name)) ||
    include.some((name) => name === 'tiers' || name.startsWith('count.'));
  if (needsWholeRecord || fields.length === 0) return [];
  // Relations are loaded by `id`, and have their `url` only if the record does.
  return include.length > 0 ? [...fields, 'id', 'url'] : fields;
}

/** The query for a selection. `formats` adds to `defaultFormats`, where Ghost's would replace them. */
export function ghostSelectionQuery(
  resource: string,
  selection: Selection,
  defaultFormats: readonly GhostFormat[],
): QueryParams {
  const { fields, include, formats } = selection;
  const columns = columnsFor(resource, selection);
  const wanted = [...formats, ...FORMATS.filter((format) => fields.includes(format))];
  const defaults = wanted.length > 0 && columns.length === 0 ? defaultFormats : [];
  return selectionQuery({ fields: columns, include, formats: [...wanted, ...defaults] });
}
