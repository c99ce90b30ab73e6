import { upgradeFromTwoToThree } from '@scalar/openapi-upgrader/2.0-to-3.0';
import { isRecord } from '../../support/values';
import { InputError, type Warn } from '../problems';
import { readFiles } from './files';
import { Place } from './place';

type Data = Record<string, unknown>;

const DELIMITED = new Map(
  Object.entries({ ssv: 'spaceDelimited', pipes: 'pipeDelimited', tsv: 'tabDelimited' }),
);

const NO_OPERATION = /^(summary|description|servers|parameters|x-(?!.*any-method).*)$/;

const dataOf = ({ value }: Place): Data => (isRecord(value) ? value : {});

export const pathsIn = (root: Place): Place[] =>
  root
    .at('paths')
    .resolved()
    .children.filter(({ key }) => !key.startsWith('x-'));

/** The entries of a path item that are operations. */
export const operationsIn = (item: Place): Place[] =>
  item.children.filter(({ key }) => /^(get|put|post|delete|patch|head|options)$/i.test(key));

/** Those of the path and of the operation, whose own win. */
export function parametersOf(item: Place, operation: Place): Place[] {
  const all = [item, operation].flatMap((owner) => owner.at('parameters').resolved().children);
  const byName = all
    .map((parameter) => parameter.resolved())
    .map((parameter): [string, Place] => {
      const location = parameter.text('in');
      return [location === 'body' ? 'body' : `${location} ${parameter.text('name')}`, parameter];
    });
  return [...new Map(byName).values()];
}

const refTo = (place: Place): Data | undefined => (place.exists ? { $ref: place.ref } : undefined);

/** The upgrader has no style for tabs, nor any for a form's fields or for a path or a header. */
function styleFor(parameter: Place): Data {
  if (parameter.text('type') !== 'array') return {};
  const format = parameter.text('collectionFormat') ?? 'csv';
  return { style: DELIMITED.get(format), explode: format === 'multi' };
}

/** In Swagger, a parameter or a form's field is its own schema. */
function parameterFor(parameter: Place): Data {
  const { name, in: location, description, required } = dataOf(parameter);
  const schema = refTo(parameter.at('schema')) ?? refTo(parameter);
  return { name, in: location, description, required, schema, ...styleFor(parameter) };
}

/** The upgrader would drop the items and enum of a form's fields, so they go in as a body. */
function formFor(fields: Place[], consumes: unknown[]): { body: Data; consumes: unknown[] } {
  const properties = fields.map((field) => [field.text('name'), refTo(field), styleFor(field)]);
  const required = fields.filter((field) => field.flag('required')).map((it) => it.text('name'));
  const forms = consumes.filter((type) => /form-(data|urlencoded)/.test(String(type)));
  const hasFile = fields.some((field) => field.text('type') === 'file');
  const guess = hasFile ? 'multipart/form-data' : 'application/x-www-form-urlencoded';
  // A list, so that a field named `__proto__` outlives the upgrader's copying.
  const schema = { type: 'object', required, 'x-fields': properties };
  return {
    body: { in: 'body', required: required.length > 0, schema },
    consumes: hasFile || forms.length === 0 ? [guess] : forms,
  };
}

/** An operation that stands alone: it inherits nothing, and its only `$ref`s lead to schemas. */
function operationFor(root: Place, item: Place, operation: Place): Data {
  const inherited = (key: string): unknown[] =>
    [operation.list(key), root.list(key)].find((list) => list.length > 0) ?? ['application/json'];
  const all = parametersOf(item, operation).filter((parameter) => parameter.text('in'));
  const fields = all.filter((parameter) => parameter.text('in') === 'formData');
  const form = fields.length > 0 ? formFor(fields, inherited('consumes')) : undefined;
  const responses = operation.at('responses').children.map((entry): [string, Data] => {
    const response = entry.resolved();
    const names = response.at('headers').children.map(({ key }) => [key, {}] as const);
    // Without a schema the upgrader would drop the media type, which may be all that is said.
    const isFile = !/json|\*/.test(String(inherited('produces'))) && /^20[01]$/.test(entry.key);
    const schema = refTo(response.at('schema')) ?? (isFile ? {} : undefined);
    const { description } = dataOf(response);
    return [entry.key, { description, schema, headers: Object.fromEntries(names) }];
  });
  const parameters = all.filter((parameter) => !fields.includes(parameter)).map(parameterFor);
  return {
    ...dataOf(operation),
    consumes: form?.consumes ?? inherited('consumes'),
    produces: inherited('produces'),
    parameters: form ? [form.body, ...parameters] : parameters,
    responses: Object.fromEntries(responses),
  };
}

/** Only the operations are upgraded. Schemas stay where they are, so messages can point to them. */
function upgrade(root: Place): Place {
  const { info, host, basePath, security, securityDefinitions, tags } = dataOf(root);
  const data: unknown = upgradeFromTwoToThree({
    ...{ swagger: '2.0', info, host, basePath, security, securityDefinitions, tags },
    schemes: root.list('schemes').length > 0 ? root.list('schemes') : ['https'],
    paths: Object.fromEntries(
      pathsIn(root).map((entry) => {
        const item = entry.resolved();
        const operations = operationsIn(item).map(
          (operation) => [operation.key, operationFor(root, item, operation.resolved())] as const,
        );
        return [entry.key, Object.fromEntries(operations)];
      }),
    ),
  });
  return new Place({ ...root.file, data });
}

/** Whatever may be an operation and gets no method must be told of. */
function warnOfUnread(root: Place, warn: Warn): void {
  for (const list of [root.at('webhooks'), root.at('x-ms-paths')]) {
    if (list.children.length > 0) warn(list.where, 'is left out: only "paths" gives methods');
  }
  for (const entry of pathsIn(root)) {
    const item = entry.resolved();
    if (item.exists && !isRecord(item.value)) throw new InputError(item.where, 'is not an object');
    const read = operationsIn(item).map(({ key }) => key);
    for (const { key, where } of item.children) {
      if (!read.includes(key) && !NO_OPERATION.test(key)) {
        warn(where, 'is left out: it is no method that can be sent');
      }
    }
  }
}

/** Reads a description of any version, and gives it as OpenAPI 3. */
export async function readDescription(
  path: string,
  allowed: readonly string[],
  warn: Warn,
): Promise<Place> {
  const root = await readFiles(path, allowed);
  const key = root.at('openapi').exists ? 'openapi' : 'swagger';
  const version = root.text(key);
  if (version === undefined) {
    throw new InputError(root.file.name, 'has no "openapi" or "swagger" field at its top');
  }
  if (!/^(2|2\.0|3|3\.[01])(\.\d+.*)?$/.test(version) || /^3\.[2-9]/.test(version)) {
    const supported = 'only Swagger 2.0 and OpenAPI 3.0 and 3.1 can be read';
    throw new InputError(root.at(key).where, `is ${version}, and ${supported}`);
  }
  const paths = root.at('paths');
  if (paths.exists && !isRecord(paths.value)) throw new InputError(paths.where, 'is not an object');
  warnOfUnread(root, warn);
  return version.startsWith('2') ? upgrade(root) : root;
}
