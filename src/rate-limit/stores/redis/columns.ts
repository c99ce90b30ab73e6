/*
 * The calls that end together differ in a few numbers. Stored by column, all else is written once,
 * which makes a large entry far quicker to send and to parse.
 */

type Row = Record<string, unknown>;

/** One place in all the rows: its values, or what they share and the columns in which they differ. */
export type Column = unknown[] | { shared: unknown; varying?: [field: string, column: Column][] };

function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null;
}

function copyOf(value: Row): Row {
  return Array.isArray(value) ? (value.slice() as unknown as Row) : { ...value };
}

function isSet(value: Row, field: string): boolean {
  return value[field] !== undefined && Object.hasOwn(value, field);
}

/** JSON has no `undefined`, so a field that is set in some rows must be set in all. */
function haveSameFields(a: Row, b: unknown): boolean {
  if (!isObject(b) || Array.isArray(a) !== Array.isArray(b)) return false;
  if (Array.isArray(a) && a.length !== b.length) return false;
  for (const field in a) if (a[field] !== undefined && !isSet(b, field)) return false;
  for (const field in b) if (b[field] !== undefined && !isSet(a, field)) return false;
  return true;
}

export function toColumn(rows: unknown[]): Column {
  const [first] = rows;
  if (rows.every((row) => row === first)) return { shared: first };
  if (!isObject(first) || !rows.every((row) => haveSameFields(first, row))) return rows;
  const shared = copyOf(first);
  const varying: [string, Column][] = [];
  for (const field of Object.keys(first)) {
    if (first[field] === undefined) continue;
    const column = toColumn(rows.map((row) => (row as Row)[field]));
    if (!Array.isArray(column) && !column.varying) continue;
    varying.push([field, column]);
    // It keeps its place, so that every row has its fields in one order.
    shared[field] = 0;
  }
  return varying.length > 0 ? { shared, varying } : { shared };
}

/** The rows that this gives share the objects in which they do not differ. */
export function rowOf(column: Column, index: number): unknown {
  if (Array.isArray(column)) return column[index];
  if (!column.varying) return column.shared;
  const row = copyOf(column.shared as Row);
  for (const [field, inner] of column.varying) row[field] = rowOf(inner, index);
  return row;
}
