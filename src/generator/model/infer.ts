// A description cannot say that a list has pages or that a call starts a job. These are guesses
// from names, which the command reports and the config file can correct.
import type { JobRule, PagingRule } from '../../openapi/rules';
import { withoutNull, type ApiOperation, type Parameter, type Shape } from './api';

/** Fields are looked for so far down, as in `meta.pagination.next`. */
const MAX_DEPTH = 3;
const MAX_FIELDS = 2000;

// Names are matched in lower case, with letters alone: `next_page_token` is `nextpagetoken`.
const PAGE = /^(page|pagenumber|pagenum|pageno|pageindex|currentpage)$/;
const OFFSET = /^(offset|skip|start|startindex|startat|pageoffset|startrow|from)$/;
const CURSOR = /(cursor|^(page|next|nextpage|continuation|pagination)token|^(page)?after|marker)$/;
const AFTER_ITEM = /^(startingafter|after|afterid)$/;
const NEXT_CURSOR =
  /(next(page)?(cursor|token|marker)|endcursor|continuation(token)?|cursors?(next|after)|nextafter)$/;
const NEXT_URL = /next(page)?(url|uri|link|href)$|^(links?|paging|pages|pagination)?next(page)?$/;
const MORE = /has(more|next)(pages?|items|results)?$|^istruncated$/;
const ITEMS = /^(data|items|results?|values?|records|entries|content|elements|list|rows|hits)$/;
const NOT_ITEMS = /^(errors?|warnings|messages|links|included|facets|sort|fields|columns)$/;
const STATUS_URL = /(status|poll|polling|monitor|job|task|operation)(url|uri|href|link)$/;

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

/** The fields of a reply by their dotted paths, the shallow ones first. */
function fieldsIn(root: Shape): Map<string, Shape> {
  const fields = new Map<string, Shape>();
  const queue: [string[], Shape][] = [[[], withoutNull(root)]];
  for (const [steps, shape] of queue) {
    if (steps.length > 0) fields.set(steps.join('.'), shape);
    if (shape.kind !== 'object' || steps.length >= MAX_DEPTH || queue.length > MAX_FIELDS) continue;
    for (const it of shape.properties) queue.push([[...steps, it.wireName], withoutNull(it.shape)]);
  }
  return fields;
}

function find(fields: Map<string, Shape>, name: RegExp, ...kinds: string[]): string | undefined {
  for (const [path, { kind }] of fields) {
    if (kinds.includes(kind) && name.test(bare(path))) return path;
  }
  return undefined;
}

/** The one list that a reply is there to carry. */
function itemsIn(fields: Map<string, Shape>): string | undefined {
  const lists = [...fields]
    .filter(([, shape]) => shape.kind === 'list')
    .map(([path, shape]) => ({ path, shape, steps: path.split('.').map(bare) }))
    .filter(({ steps }) => steps.length <= 2 && !steps.some((step) => NOT_ITEMS.test(step)));
  const top = lists.filter(({ steps }) => steps.length === lists[0]!.steps.length);
  const named = top.filter(({ steps }) => ITEMS.test(steps.at(-1)!));
  const ofObjects = top.filter(({ shape }) => 'of' in shape && shape.of.kind !== 'string');
  // A thing with an id of its own, such as a commit with its files, is more than its list.
  if (named.length !== 1 && ['id', 'sha', 'name'].some((key) => fields.has(key))) return undefined;
  return [named, top, ofObjects].find(({ length }) => length === 1)?.[0]?.path;
}

/** The shape of the items that `rule` finds, if the description tells. */
export function itemOf(reply: Shape, { items }: Pick<PagingRule, 'items'>): Shape | undefined {
  const list = items === undefined ? withoutNull(reply) : fieldsIn(reply).get(items);
  return list?.kind === 'list' ? list.of : undefined;
}

export function inferPaging(operation: ApiOperation): PagingRule | undefined {
  const { method, success, parameters, headers } = operation;
  if (method !== 'GET' || success.kind !== 'json') return undefined;
  const fields = fieldsIn(success.shape);
  const items = itemsIn(fields);
  const item = itemOf(success.shape, { items });
  if (!item) return undefined;
  const param = (name: RegExp, ...kinds: string[]): Parameter | undefined =>
    parameters.find(
      ({ location, wireName, shape }) =>
        location === 'query' &&
        name.test(bare(wireName)) &&
        kinds.includes(withoutNull(shape).kind),
    );
  const more = find(fields, MORE, 'boolean');

  const cursor = param(CURSOR, 'string', 'number', 'bigint')?.wireName;
  const page = param(PAGE, 'number', 'bigint', 'string');
  const offset = param(OFFSET, 'number', 'bigint');
  const position = page?.wireName ?? cursor ?? offset?.wireName;
  if ([...headers.values()].flat().includes('link')) return { by: 'link', param: position, items };
  const token = cursor ?? param(/^page$/, 'string')?.wireName;
  const next = find(fields, NEXT_CURSOR, 'string', 'number', 'bigint');
  if (token && next) return { by: 'cursor', param: token, next, more, items };
  const url = find(fields, NEXT_URL, 'string');
  const echoed = cursor && find(fields, new RegExp(`^(meta|paging)?${bare(cursor)}$`), 'string');
  if (cursor && (url ?? echoed)) {
    return { by: 'cursor', param: cursor, next: url ?? echoed, more, items };
  }
  const after = param(AFTER_ITEM, 'string', 'number', 'bigint')?.wireName;
  if (after && more && fieldsIn(item).has('id')) {
    return { by: 'cursor', param: after, lastItem: 'id', more, items };
  }
  // `nextPage` may be a number in a string.
  if (url && !(page && /page$/.test(bare(url)))) {
    return { by: 'url', param: position, next: url, items };
  }
  if (page) {
    const isFromZero = /(zero|0)[- ](based|indexed)|start(s|ing) (at|from|with) 0/i;
    const start = isFromZero.test(page.docs.text ?? '') || page.start === 0 ? 0 : undefined;
    return { by: 'page', param: page.wireName, start, more, items };
  }
  // `from` or `start` may be a time.
  if (!offset || /time|date|epoch/i.test(offset.docs.text ?? '')) return undefined;
  const start = offset.start === 1 ? 1 : undefined;
  return { by: 'offset', param: offset.wireName, start, more, items };
}

export function inferJob({ headers, accepted }: ApiOperation): JobRule | undefined {
  const names = headers.get('202') ?? [];
  if (names.includes('operation-location') || names.includes('azure-asyncoperation')) {
    return { by: 'operation-location' };
  }
  if (names.includes('location')) return { by: 'location' };
  const field = accepted && find(fieldsIn(accepted), STATUS_URL, 'string');
  return field ? { by: 'body', field } : undefined;
}

export function describePaging({ by, param, next, lastItem, items, start }: PagingRule): string {
  const first = start ?? { page: 1, offset: 0 }[by as string];
  const source = next ?? (lastItem && `the last item's ${lastItem}`) ?? first?.toString();
  const details = [param && `?${param}`, source && `from ${source}`, items && `items in ${items}`];
  return [`pages by ${by}`, ...details].filter(Boolean).join(', ');
}
