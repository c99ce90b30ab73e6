import type { FieldType } from '../dto/fields';
import * as field from '../dto/fields';
import type { HttpResponse } from '../response/response';
import { isRecord } from '../support/values';

const hasItems = (value: unknown): boolean => Array.isArray(value) && value.length > 0;

/** Whether `holder` has items under another name, or one level further down. */
function hasItemsElsewhere(holder: Record<string, unknown>, name: string): boolean {
  return Object.values(holder).some((value) => hasItems(isRecord(value) ? value[name] : value));
}

/**
 * Reads a page's items from its body. Many APIs leave an empty list out, so a missing one is empty.
 *
 * @param isFirst - On the first page, items in another place show that `itemsAt` is wrong.
 */
export function itemsReader<Item>(
  itemsAt: string | undefined,
  item: FieldType<Item>,
  isFirst: boolean,
): FieldType<Item[]> {
  const list = field.list(item);
  return (body, root) => {
    if (body === undefined || body === null) return [];
    if (itemsAt === undefined && Array.isArray(body)) return list(body, root);
    const place = itemsAt ?? 'data';
    // A field's own name may hold a dot.
    const names = isRecord(body) && Object.hasOwn(body, place) ? [place] : place.split('.');
    let value: unknown = body;
    let at = root;
    for (const name of names) {
      const holder = Array.isArray(value) && /^\d+$/.test(name) ? { ...value } : value;
      const fields = field.record(holder, at);
      value = fields[name];
      at += `.${name}`;
      if (value !== undefined && value !== null) continue;
      const misnamed = isFirst && value === undefined && hasItemsElsewhere(fields, names.at(-1)!);
      return misnamed ? list(value, `${root}.${place}`) : [];
    }
    return list(value, at);
  };
}

/** Names that mean the number of items in the whole list, without their punctuation. */
const TOTAL_NAME =
  /^(x|xwp|xpagination)?total(count|results|items|entries|elements|records|size)?$|^odatacount$/;
const TOTAL_HOLDERS = ['', 'meta', 'pagination', 'paging', 'meta.pagination', 'meta.page', 'page'];

export function valueAt(body: unknown, place: string): unknown {
  if (isRecord(body) && Object.hasOwn(body, place)) return body[place];
  const names = place ? place.split('.') : [];
  return names.reduce((holder, name) => (Object(holder) as Record<string, unknown>)[name], body);
}

/** How many items the whole list has, if the response says. See `PaginateOptions.totalAt`. */
export function totalOf(
  { data, headers }: HttpResponse,
  totalAt: string | false | undefined,
  itemsAt = '',
): number | undefined {
  if (totalAt === false) return undefined;
  const besideItems = itemsAt.replace(/\.?[^.]*$/, '');
  const candidates = totalAt
    ? [valueAt(data, totalAt)]
    : [headers, ...[besideItems, ...TOTAL_HOLDERS].map((place) => valueAt(data, place))]
        .flatMap((holder) => (isRecord(holder) ? Object.entries(holder) : []))
        .filter(([name]) => TOTAL_NAME.test(name.toLowerCase().replace(/[^a-z]/g, '')))
        .map(([, value]) => value)
        .concat(/^(?!bytes).*\/(\d+)$/.exec(headers['content-range'] ?? '')?.[1]);
  const total = candidates.find(
    (value) => typeof value !== 'object' && /^\d+$/.test(value as string),
  );
  return total === undefined ? undefined : Number(total);
}
