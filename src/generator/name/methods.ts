// What to call an operation and its resource. Each choice follows from the operation alone.
import pluralize from 'pluralize';
import { withoutNull, type ApiOperation } from '../model/api';
import { PLACEHOLDER } from '../model/parameters';
import { camel, wordsOf } from './words';

const PREPOSITION = /^(by|for|with|in|from|of|to|on|at|and|or|as|using)$/;
/** With these, the plural of the resource's own noun adds nothing. */
const TAKES_PLURAL = /^(list|search|find|query|filter|browse|create|add)$/;
/** Segments that most paths of an API start with. */
const PREAMBLE = /^(api|rest|services?|v?\d+(\.\d+)*((alpha|beta)\d*)?)$/i;
const PREAMBLE_OF_PATH = /^(\/(api|v\d+))+(?=\/)/;
const FILLER = /^(a|an|the|all|new)$/;
const VERBS = { GET: 'get', POST: 'create', PUT: 'replace', PATCH: 'update' } as const;

export const singular = (word: string): string =>
  /^(data|media|criteria)$/.test(word) ? word : pluralize.singular(word);

const isPlural = (word: string): boolean => singular(word) !== word;

/** Frameworks make tags and ids from the names of their classes. */
const withoutController = (words: string[]): string[] =>
  words.filter((word, n) => n === 0 || word !== 'controller');

const segmentsOf = ({ path }: ApiOperation): string[] =>
  path
    .replace(/\?.*/s, '')
    .replace(/\.(json|\{format\})$/, '')
    .split('/')
    .filter((segment) => segment !== '' && !PREAMBLE.test(segment));

const fixedWords = (segment: string): string[] => wordsOf(segment.replace(PLACEHOLDER, ' '));

/** Its tag, or else the first part of its path that says something. */
export function resourceWords(operation: ApiOperation): string[] {
  const tagged = withoutController(wordsOf(operation.tag ?? ''));
  if (tagged.length > 0) return tagged;
  return (
    segmentsOf(operation)
      .map(fixedWords)
      .find(({ length }) => length > 0) ?? ['api']
  );
}

/** `repos` and `repository` are one noun. */
const stemOf = (word: string): string =>
  singular(word).replace(/^(repo)sitory$|^(org)ani[sz]ation$|^(app)lication$/, '$1$2$3');

const startsWith = (words: string[], noun: string[]): boolean =>
  noun.every((word, n) => words[n] !== undefined && stemOf(words[n]) === stemOf(word));

/** The id, less what a framework added to make it unique. */
function idWords({ operationId = '', method, path }: ApiOperation): string[] {
  const fastApi = `${path.replace(/\W/g, '_')}_${method.toLowerCase()}`;
  const own = operationId.endsWith(fastApi) ? operationId.slice(0, -fastApi.length) : operationId;
  const words = withoutController(wordsOf(own.replace(/(?<=.)Using[A-Z]{3,}/, '')));
  const route = [method.toLowerCase(), ...wordsOf(path.replace(PREAMBLE_OF_PATH, ''))];
  // An id that only spells out the route is one that no person chose.
  return words.join() === route.join() ? [] : words;
}

/** `issues/list`, `drive.issues.list` and `repoList` in `repository` are all `list`. */
function withoutPrefix(operation: ApiOperation, noun: string[]): string[] {
  const parts = (operation.operationId ?? '').split(/[./]/).map(wordsOf);
  const at = parts.findIndex((part) => part.length === noun.length && startsWith(part, noun));
  if (at >= 0 && at < parts.length - 1) return parts.slice(at + 1).flat();
  const words = idWords(operation);
  // In `posts`, the first word of `postComment` is a verb.
  const start =
    startsWith(words, noun) && words[0] !== operation.method.toLowerCase() ? noun.length : 0;
  const [verb, ...rest] = words.slice(words[start] === 'api' && start > 0 ? start + 1 : start);
  return !verb || PREPOSITION.test(verb) || PREAMBLE.test(verb) ? words : [verb, ...rest];
}

/** `getPetById` in `pets` is `getById`, and `getAllPets` is `list`. */
function withoutNoun([verb = '', ...words]: string[], noun: string[]): string[] {
  const object = words.slice(words.findIndex((word) => !FILLER.test(word)));
  if (!startsWith(object, noun)) return [verb, ...words];
  const rest = object.slice(noun.length);
  if (rest.length > 0 && object.length < words.length) return [verb, ...words];
  if (!isPlural(object[noun.length - 1]!) || TAKES_PLURAL.test(verb)) return [verb, ...rest];
  const isWhole = rest.length === 0 || PREPOSITION.test(rest[0]!);
  return verb === 'get' && isWhole ? ['list', ...rest] : [verb, ...words];
}

/** `GET /pets/{id}/photos` in `pets` is `listPhotos`, and `POST /pets/{id}/feed` is `feed`. */
function fromRoute(operation: ApiOperation, noun: string[]): string[] {
  const { method, success, paging } = operation;
  const segments = segmentsOf(operation);
  const own = segments.findIndex((segment) => startsWith(fixedWords(segment), noun));
  const rest = segments.slice(own + 1).flatMap((segment, n, all) => {
    const words = fixedWords(segment);
    const isOne = all[n + 1]?.startsWith('{') && words.length > 0;
    return isOne ? [...words.slice(0, -1), singular(words.at(-1)!)] : words;
  });
  const last = fixedWords(segments.at(-1) ?? '').at(-1);
  const isList = paging !== undefined || withoutNull(success.shape).kind === 'list';
  const isMany = last !== undefined && isPlural(last);
  if (method === 'GET' && last && (isList || isMany)) return ['list', ...rest];
  if (method !== 'POST' || rest.length === 0) {
    return [VERBS[method as keyof typeof VERBS] ?? method.toLowerCase(), ...rest];
  }
  return last && !isMany ? rest : ['create', ...rest.slice(0, -1), singular(rest.at(-1)!)];
}

/** Names for an operation in its resource, the shortest first. */
export function methodChoices(operation: ApiOperation): string[] {
  const noun = resourceWords(operation);
  const { method, route } = operation;
  const id = idWords(operation);
  const whole = wordsOf(route.replace(PLACEHOLDER, ' by $1 '));
  const short = id.length > 0 ? withoutPrefix(operation, noun) : fromRoute(operation, noun);
  const lastValue = wordsOf([...route.matchAll(PLACEHOLDER)].at(-1)?.[1] ?? '');
  const choices =
    id.length > 0
      ? [withoutNoun(short, noun), short, id, [...id, method.toLowerCase()]]
      : [short, ...(lastValue.length > 0 ? [[...short, 'by', ...lastValue]] : [])];
  return [...choices, whole].map(camel).filter((name) => /^\p{L}/u.test(name));
}
