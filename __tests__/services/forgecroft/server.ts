import { startTestApi } from 'paceline/testing';

export const ROOT_KEY = 'fc_live_root0123456789';

const refuse = (status, error) => ({ status, body: { error } });
const masked = ({ secret, ...key }) => ({ ...key, key: `****${secret.slice(-4)}` });

/** Keeps keys and enforces the vendor's published rules, with no code of the service's. */
export async function startForgecroft(rateLimit) {
  const keys = new Map();
  let count = 0;

  const add = ({ scopes = [], ...fields }, secret = `fc_live_${crypto.randomUUID()}`) => {
    const key = {
      ...fields,
      id: `k${++count}`,
      scopes,
      secret,
      suspended: false,
      last_used_at: null,
    };
    keys.set(key.id, key);
    return key;
  };
  add({ name: 'root', scope_type: 'org', action_scope: 'admin' }, ROOT_KEY);

  const needing =
    (capability, handle) =>
    ({ headers, params, body }) => {
      const caller = [...keys.values()].find(
        ({ secret }) => headers.authorization === `Bearer ${secret}`,
      );
      if (!caller) return refuse(401, 'invalid api key');
      if (caller.suspended) return refuse(401, 'api key is suspended');
      const listed =
        !capability || caller.scopes.length === 0 || caller.scopes.includes(capability);
      if (!listed || (capability === 'api_keys:write' && caller.action_scope !== 'admin')) {
        return refuse(403, `needs ${capability}`);
      }
      if (params.id && !keys.has(params.id)) return refuse(404, 'not found');
      caller.last_used_at = new Date().toISOString();
      return handle({ caller, body, key: keys.get(params.id) });
    };

  const api = await startTestApi({
    rateLimit,
    routes: {
      'GET /whoami': needing(null, ({ caller }) => ({ body: masked(caller) })),
      'GET /api-keys': needing('api_keys:read', () => ({ body: [...keys.values()].map(masked) })),
      'GET /api-keys/:id': needing('api_keys:read', ({ key }) => ({ body: masked(key) })),
      'POST /api-keys': needing('api_keys:write', ({ caller, body }) => {
        const isSubset = body.scopes?.length && body.scopes.every((s) => caller.scopes.includes(s));
        if (caller.scopes.length > 0 && !isSubset) return refuse(403, 'escalation');
        const key = add(body);
        return { status: 201, body: { ...masked(key), key: key.secret } };
      }),
      'PATCH /api-keys/:id': needing('api_keys:write', ({ key, body }) => {
        key.suspended = body.suspended;
        return { body: masked(key) };
      }),
      'DELETE /api-keys/:id': needing('api_keys:write', ({ key }) => {
        keys.delete(key.id);
        return { status: 204 };
      }),
    },
  });
  return { api, keys };
}
