import {
  allows,
  canCreateKey,
  ForgecroftService,
  reaches,
  SCOPE_PRESETS,
  Verb,
  type ApiKeyInfo,
  type CreateApiKeyParams,
} from 'paceline/forgecroft';

declare const service: ForgecroftService;
declare const listed: ApiKeyInfo;

const params: CreateApiKeyParams = {
  name: 'CI',
  scopeType: 'org',
  actionScope: 'write',
  scopes: SCOPE_PRESETS.ci,
};
export const answers: boolean[] = [
  allows(listed, Verb.APPLY),
  reaches(listed, {}),
  canCreateKey(listed, params),
];
export const secret: Promise<string> = service.apiKeys.create(params).then(({ key }) => key);

// @ts-expect-error Only a new key has its secret.
void listed.key;
// @ts-expect-error There is no such action scope.
void service.apiKeys.create({ ...params, actionScope: 'root' });
// @ts-expect-error The base URL is required.
new ForgecroftService({ apiKey: 'key' });
