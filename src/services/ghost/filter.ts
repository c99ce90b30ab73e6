import { check, ConfigurationError, isRecord } from 'paceline';
import { unquoted, type Filter, type FilterFields } from 'paceline/resources';

/** A value to compare a field with. A date counts to the second. */
export type FilterValue = string | number | boolean | Date | null;

/** Builds one clause of a filter. */
export type FilterClause<Value> = <Field extends string>(
  field: Field,
  value: Value,
) => Filter<Field>;

/** Joins filters, each of which keeps its meaning. */
export type FilterJoin = <const Parts extends readonly string[]>(
  ...filters: Parts
) => Filter<FilterFields<Parts[number]>>;

/** Builds Ghost filters in which a value is only ever a value. */
export interface FilterBuilder {
  /** The field is this value. */
  eq: FilterClause<FilterValue>;
  /** The field is not this value. */
  ne: FilterClause<FilterValue>;
  /** The field is above this value. */
  gt: FilterClause<string | number | Date>;
  /** The field is this value or above. */
  gte: FilterClause<string | number | Date>;
  /** The field is below this value. */
  lt: FilterClause<string | number | Date>;
  /** The field is this value or below. */
  lte: FilterClause<string | number | Date>;
  /** The field holds this text. */
  contains: FilterClause<string>;
  /** The field starts with this text. */
  startsWith: FilterClause<string>;
  /** The field ends with this text. */
  endsWith: FilterClause<string>;
  /** The field is one of these values. */
  in: FilterClause<readonly FilterValue[]>;
  /** The field is none of these values. */
  notIn: FilterClause<readonly FilterValue[]>;
  /** All of the filters hold. */
  and: FilterJoin;
  /** One of the filters holds. */
  or: FilterJoin;
}

const checkField = check.rule(
  'the name of a field',
  (name) => typeof name === 'string' && /^[a-z_][\w.]*$/i.test(name),
);
const checkList = check.rule('a non-empty array', (list) => Array.isArray(list) && list.length > 0);
const checkText = check.rule(
  'a non-empty string',
  (text) => typeof text === 'string' && text !== '',
);
const checkValue = check.rule(
  'text, a finite number, a boolean, a valid Date or null',
  (value) =>
    value === null ||
    typeof value === 'boolean' ||
    Number.isFinite(isRecord(value) && 'toISOString' in value ? Number(value) : value),
);

function quote(text: string, option: string): string {
  checkText(text, option);
  // Ghost has no escape for a backslash, so a final one would take the closing quote with it.
  if (text.endsWith('\\')) throw new ConfigurationError(option, 'must not end in a backslash');
  return `'${text.replace(/['"]/g, '\\$&')}'`;
}

function literal(value: FilterValue, option: string): string {
  if (typeof value === 'string') return quote(value, option);
  checkValue(value, option);
  if (value !== null && typeof value === 'object') {
    return `'${value.toISOString().slice(0, 19).replace('T', ' ')}'`;
  }
  // Bare, a minus sign means "not" and a fraction is cut off.
  const isBare = typeof value !== 'number' || (Number.isSafeInteger(value) && value >= 0);
  return isBare ? String(value) : `'${value}'`;
}

function list(values: readonly FilterValue[], option: string): string {
  checkList(values, option);
  return `[${values.map((value) => literal(value, option)).join(',')}]`;
}

function clause<Value>(
  operator: string,
  spell: (value: Value, option: string) => string,
): FilterClause<Value> {
  return (field, value) => {
    checkField(field, 'field');
    return `${field}:${operator}${spell(value, `The value for ${field}`)}` as never;
  };
}

/** Ghost cannot read doubled parentheses, so only a filter with a bare "or" gets them. */
function grouped(filter: string): string {
  let depth = 0;
  for (const character of unquoted(filter)) {
    if ('(['.includes(character)) depth++;
    else if (')]'.includes(character)) depth--;
    else if (character === ',' && depth === 0) return `(${filter})`;
  }
  return filter;
}

function join(combine: (filters: readonly string[]) => string): FilterJoin {
  return (...filters) => {
    checkList(filters, 'filters');
    check.listOf(check.text)(filters, 'filters');
    return combine(filters) as never;
  };
}

/**
 * Builds filters from values that may hold anything, such as a visitor's search.
 *
 * @throws `ConfigurationError` for what Ghost's syntax cannot say: empty text, an empty list
 * or text that ends in a backslash.
 * @example
 * ```ts
 * posts.browse({ filter: where.and(where.contains('title', search), 'featured:true') });
 * ```
 */
export const where: FilterBuilder = {
  eq: clause('', literal),
  ne: clause('-', literal),
  gt: clause('>', literal),
  gte: clause('>=', literal),
  lt: clause('<', literal),
  lte: clause('<=', literal),
  contains: clause('~', quote),
  startsWith: clause('~^', quote),
  endsWith: clause('~$', quote),
  in: clause('', list),
  notIn: clause('-', list),
  and: join((filters) => filters.map(grouped).join('+')),
  or: join((filters) => filters.join(',')),
};
