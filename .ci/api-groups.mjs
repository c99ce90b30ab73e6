// A typedoc plugin. It sorts the names of the main entry by subject: first those that a newcomer
// needs, then the rest by the folder that declares them, and the deprecated ones last.
import { Comment, CommentTag, Converter, ReflectionKind } from 'typedoc';

const START_HERE = `
  CoreService createClient ServiceOptions CallOptions RequestOptions withDefaults path
  RateLimitOptions RetryOptions SlidingWindowRateLimiter describePacing paceAxios
  Dto Fields field Job JobStatus PollingOptions
  Paginator byCursor byLinkHeader byPageNumber
  ApiPlugin createCachePlugin createLoggerPlugin
  SdkError ApiError RateLimitError TimeoutError ConfigurationError`
  .trim()
  .split(/\s+/);

/** The first pattern that matches a path below `src` wins. */
const SUBJECTS = {
  'Services and requests': /^(core|http|response|transport|items|auth|retry)\//,
  'Typed responses': /^dto\//,
  Errors: /^errors\//,
  'Lists and GraphQL': /^(pagination|graphql|compat\/api-core\/graphql)/,
  Jobs: /^jobs\//,
  'Writing a store': /^rate-limit\/(ledger|stores)\//,
  'Rate limits': /^(rate-limit|wrappers)\//,
  Events: /^events\//,
  Plugins: /^(plugins|compat\/api-core\/header-rate-limit)/,
  Helpers: /^/,
};

function groupOf(reflection, path) {
  if (START_HERE.includes(reflection.name)) return 'Start here';
  if (reflection.isDeprecated()) return 'Deprecated';
  return Object.keys(SUBJECTS).find((subject) => SUBJECTS[subject].test(path));
}

export function load(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    const main = project
      .getChildrenByKind(ReflectionKind.Module)
      .find(({ name }) => name === 'paceline');
    const missing = START_HERE.filter((name) => !main.getChildByName([name]));
    if (missing.length > 0) app.logger.error(`"Start here" names what is not there: ${missing}`);
    for (const reflection of main.children) {
      const path = project.getSymbolIdFromReflection(reflection)?.packagePath ?? '';
      const text = groupOf(reflection, path.replace(/^src\//, ''));
      reflection.comment ??= new Comment();
      reflection.comment.blockTags.push(new CommentTag('@group', [{ kind: 'text', text }]));
    }
  });
}
