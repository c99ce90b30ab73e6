// Where an API is, and how a caller proves who they are.
import { HEADER_NAME } from '../../http/headers';
import type { AuthScheme } from '../../openapi/defaults';
import { InputError, type RunLog } from '../problems';
import type { Config } from '../read/config';
import type { Place } from '../read/place';
import type { Scheme, Server } from './api';
import { docsAt } from './schema';

const BEARER: AuthScheme = { in: 'header', name: 'Authorization', prefix: 'Bearer' };

/** The first server, though not one without TLS where the same is offered with it. */
export function serverIn(owner: Place): Server | undefined {
  const servers = owner.at('servers').children.filter((server) => server.text('url'));
  const secure = servers[0]?.text('url')?.replace(/^http:/, 'https:');
  const server = servers.find((other) => other.text('url') === secure) ?? servers[0];
  if (!server) return undefined;
  const url = server.text('url')!.trim().replace(/^\/\//, 'https://').replace(/\/+$/, '');
  const names = new Set(Array.from(url.matchAll(/\{([^{}]+)\}/g), ([, name]) => name!));
  const variables = [...names].map((name) => {
    const variable = server.at('variables').at(name);
    const values = variable.list('enum').map(String);
    return { name, default: variable.text('default'), values, docs: docsAt(variable) };
  });
  return { url, variables };
}

/** A server's URL with the default of each variable, if that makes it a whole one. */
export function defaultUrlOf(server: Server | undefined): string | undefined {
  const url = server?.url.replace(
    /\{([^{}]+)\}/g,
    (text, name) => server.variables.find((it) => it.name === name)?.default ?? text,
  );
  const isWhole = url !== undefined && /^https?:\/\/[^{}?#@]+$/i.test(url) && URL.canParse(url);
  return isWhole ? url : undefined;
}

/** Swagger cannot say that a word goes before the key, so descriptions say it in prose. */
function prefixIn(text = ''): string | undefined {
  if (/\bbearer\b/i.test(text)) return 'Bearer';
  return /["'`](token|api-?key)(?: ?["'`]| [<{[])/i.exec(text)?.[1];
}

function sentAs(scheme: Place): AuthScheme | undefined {
  const type = scheme.text('type');
  if (type === 'oauth2' || type === 'openIdConnect') return BEARER;
  if (type === 'http') {
    const prefix = scheme.text('scheme') ?? '';
    if (/^basic$/i.test(prefix)) return { ...BEARER, prefix: 'Basic' };
    if (/^bearer$/i.test(prefix)) return BEARER;
    const needsHandshake = /^(digest|negotiate|ntlm|scram.*)$/i.test(prefix);
    return HEADER_NAME.test(prefix) && !needsHandshake ? { ...BEARER, prefix } : undefined;
  }
  const [location, name = ''] = [scheme.text('in'), scheme.text('name')];
  if (location === 'query' && name) return { in: location, name };
  const isNamed = (location === 'header' || location === 'cookie') && HEADER_NAME.test(name);
  return isNamed ? { in: location, name } : undefined;
}

function tokenUrlOf(scheme: Place, baseUrl: string | undefined): string | undefined {
  const flows = ['clientCredentials', 'authorizationCode', 'password'];
  const url = flows.map((flow) => scheme.at('flows').at(flow).text('tokenUrl')).find(Boolean);
  return url && URL.canParse(url, baseUrl) ? new URL(url, baseUrl).href : undefined;
}

/** A token in `Authorization` is the likeliest meaning of "the API key", and a password the least. */
function rankOf({ sent, docs }: Scheme): number {
  if (sent.prefix === 'Basic' || /deprecated/i.test(docs.text ?? '')) return 3;
  if (/^authorization$/i.test(sent.name)) return 0;
  return sent.in === 'header' ? 1 : 2;
}

/** The security schemes, with the one that `apiKey` uses first. */
export function schemesIn(root: Place, { auth }: Config, log: RunLog): Scheme[] {
  const baseUrl = defaultUrlOf(serverIn(root));
  const places = root.at('components').resolved().at('securitySchemes').resolved().children;
  const schemes = places.flatMap((entry): Scheme[] => {
    const place = entry.resolved();
    const sent = sentAs(place);
    if (!sent) log.warn(entry.where, 'is a security scheme that needs a plugin of your own');
    const docs = docsAt(place);
    return sent ? [{ id: entry.key, docs, sent, tokenUrl: tokenUrlOf(place, baseUrl) }] : [];
  });
  const required = root.at('security').children.flatMap(({ children }) => children);
  const isUnused = ({ id }: Scheme): number => +!required.some(({ key }) => key === id);
  const isOther = ({ id }: Scheme): number => +(id !== auth?.scheme);
  schemes.sort(
    (a, b) => isOther(a) - isOther(b) || isUnused(a) - isUnused(b) || rankOf(a) - rankOf(b),
  );
  if (auth?.scheme !== undefined && schemes[0]?.id !== auth.scheme) {
    throw new InputError('auth.scheme', `the description has no scheme "${auth.scheme}"`);
  }
  for (const scheme of schemes) {
    const isBare = /^authorization$/i.test(scheme.sent.name) && !scheme.sent.prefix;
    const stated = scheme === schemes[0] ? auth?.prefix : undefined;
    const prefix = stated ?? (isBare ? prefixIn(scheme.docs.text) : undefined);
    if (prefix === undefined) continue;
    scheme.sent = { ...scheme.sent, prefix: prefix || undefined };
    if (stated === undefined) log.infer(scheme.id, `"${prefix}" goes before the key`);
  }
  if (schemes.length > 1 && !auth?.scheme) log.infer('apiKey', `is for ${schemes[0]!.id}`);
  return schemes;
}
