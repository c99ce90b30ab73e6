// The `CoreService` subclass, and the index that is the SDK's public face.
import { defaultUrlOf } from '../model/access';
import type { Api, Scheme } from '../model/api';
import { PASSED_ON } from '../name/reserved';
import { propertyNames, type Sdk } from '../name/sdk';
import { around, block, comment, key, literal, object, property, prose, quote } from './layout';
import { lay, layPair, layType } from './layout';
import { docText, Module } from './module';

/** Whether the description leaves it to each user to say where the API is. */
const needsBaseUrl = ({ server }: Api): boolean =>
  !/^(https?:\/\/|\{)/i.test(server?.url ?? '') ||
  (server!.variables.every((it) => it.default !== undefined) && !defaultUrlOf(server));

const schemeNames = ({ schemes }: Api): Map<Scheme, string> => {
  const named = schemes.map((scheme) => ({ wireName: scheme.id, scheme }));
  const names = propertyNames(named);
  return new Map(named.map((it) => [it.scheme, names.get(it)!]));
};

const otherServersOf = ({ operations }: Api): string[] =>
  [...new Set(operations.flatMap(({ serverUrl }) => serverUrl ?? []))].sort();

const tokenUrlOf = ({ schemes }: Api): string | undefined =>
  schemes.find(({ tokenUrl }) => tokenUrl)?.tokenUrl;

const member = (docs: string, name: string, types: string[], indent = '  '): string =>
  comment(docs, indent) + layType(`${key(name)}?:`, [...types, 'undefined'], indent);

const nested = (docs: string, name: string, members: string[]): string =>
  members.length > 0 ? `${comment(docs, '  ')}  ${name}?: {\n${members.join('')}  };\n` : '';

function whereSent({ sent: { in: place, name, prefix } }: Scheme): string {
  if (prefix === 'Basic') return 'It is sent by basic authentication, and may be `user:password`.';
  const after = prefix ? `, after \`${prose(prefix)}\`` : '';
  return `It is sent in the ${place === 'query' ? 'query as' : place} \`${prose(name)}\`${after}.`;
}

function writeOptions(module: Module): string {
  const { name, api } = module.sdk;
  const { server, schemes } = api;
  const variables = (needsBaseUrl(api) ? [] : server!.variables).map((it) => {
    const fallback = it.default !== undefined && `Default \`${prose(it.default)}\`.`;
    const types = it.values.length > 0 ? it.values.map(quote) : ['string'];
    return member(docText(it.docs, fallback), it.name, types, '    ');
  });
  const credentials = [...schemeNames(api)].map(([scheme, id]) => {
    const type = module.use(scheme.sent.prefix === 'Basic' ? 'BasicCredentials' : 'ApiKey');
    return member(docText(scheme.docs), id, [type], '    ');
  });
  const ending = server?.url ? `, such as \`https://example.com${prose(server.url)}\`` : '';
  const members = [
    needsBaseUrl(api) &&
      `${comment(`Where the API is${server?.url.startsWith('/') ? ending : ''}.`, '  ')}  baseUrl: string;\n`,
    schemes[0] && member(`The key. ${whereSent(schemes[0])}`, 'apiKey', [module.use('ApiKey')]),
    nested("The variables in the server's URL.", 'server', variables),
    nested(
      'Where the servers are that some operations have of their own. Default: `baseUrl`, if given.',
      'otherServers',
      otherServersOf(api).map((url) => member('', url, ['string'], '    ')),
    ),
    nested(
      'A key for each security scheme, in place of `apiKey` or beside it.',
      'credentials',
      credentials,
    ),
    tokenUrlOf(api) &&
      member('Gets and renews access tokens, in place of `apiKey`.', 'oauth', [
        `(Omit<${module.use('OAuthPluginOptions')}, 'tokenUrl'> & { tokenUrl?: string })`,
      ]),
  ].filter(Boolean);
  const base = module.use('VendorOptions');
  const docs = comment(`The options of {@link ${name}}.`);
  if (members.length === 0) return `${docs}export type ${name}Options = ${base};\n`;
  return `${docs}export interface ${name}Options extends ${base} {\n${members.join('')}}\n`;
}

function writeDefaults(module: Module): string {
  const { name, api, config } = module.sdk;
  const { url, variables = [] } = needsBaseUrl(api) ? {} : api.server!;
  const others = otherServersOf(api);
  const server = variables.map((it) => property(it.name, literal(it.default)));
  const schemes = [...schemeNames(api)].map(([it, id]) => property(id, literal(it.sent)));
  const entries = Object.entries({
    productName: quote(name),
    baseUrl: url && quote(url),
    server: server.length > 0 && object(server),
    otherServers: others.length > 0 && literal(others),
    schemes: schemes.length > 0 && block(schemes),
    rateLimit: config.rateLimit && literal(config.rateLimit),
  });
  const items = entries.flatMap(([option, code]) => (code ? property(option, code) : []));
  return lay(block(items, `const DEFAULTS: ${module.use('ApiDefaults')} = {`, '};'));
}

function writeConstructor(module: Module): string {
  const { name, api } = module.sdk;
  const type = `${name}Options${needsBaseUrl(api) ? '' : ' = {}'}`;
  const merge = module.use('withApiDefaults');
  const tokenUrl = tokenUrlOf(api);
  if (!tokenUrl)
    return `  constructor(options: ${type}) {\n    super(${merge}(DEFAULTS, options));\n  }\n`;
  return `  constructor({ oauth, ...options }: ${type}) {
    const tokenUrl = ${quote(tokenUrl)};
    const plugins = oauth && [${module.use('createOAuthPlugin')}({ tokenUrl, ...oauth })];
    super(${merge}({ ...DEFAULTS, plugins }, options));
  }\n`;
}

export function writeService(sdk: Sdk): string {
  const module = new Module(sdk, 'service');
  const { name, api, resources, names } = sdk;
  const fields = resources.map((resource) => {
    const type = module.import(`resources/${resource.file}`, names.get(resource)!);
    const field = layPair(`readonly ${resource.name} =`, `new ${type}(this);`, '  ');
    return comment(docText(resource.docs), '  ') + field;
  });
  const text = [api.title, api.docs.text].filter(Boolean).join('\n\n');
  const head = `export class ${name} extends ${module.use('CoreService')} {\n`;
  const members = [fields.join(''), writeConstructor(module)].filter(Boolean).join('\n');
  const service = `${comment(prose(text))}${head}${members}}\n`;
  return module.text([writeOptions(module), writeDefaults(module), service]);
}

export function writeIndex(paths: string[]): string {
  return [
    lay(around('export ', object(PASSED_ON), " from 'paceline';")),
    "export { errorBody } from 'paceline/openapi';\n",
    ...paths.map((path) => `export * from ${quote(`./${path}.js`)};\n`),
  ].join('');
}
