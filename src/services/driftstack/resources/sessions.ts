import {
  byCursor,
  check,
  field,
  path,
  type CallOptions,
  type CoreService,
  type OpenEnum,
  type PagedList,
} from 'paceline';
import { Session, SessionPage } from '../dto/session';
import type { BehavioralProfile, SessionPurpose } from '../enums/session';

/** What a session is created with. */
export interface CreateSessionParams {
  /** The device and browser to present, such as `iphone17_ios18_7_safari26_4`. */
  archetype?: string | undefined;
  /** Default `production_customer`. */
  purpose?: OpenEnum<SessionPurpose> | undefined;
  /** Up to 120 characters. */
  label?: string | undefined;
  /** Your own data, up to 8,192 bytes as JSON. */
  metadata?: Readonly<Record<string, unknown>> | undefined;
  /** The saved browser profile to start from. */
  profile_id?: string | undefined;
  /** Default `regular`. */
  behavioral_profile?: OpenEnum<BehavioralProfile> | undefined;
}

/** Which page of sessions to read. */
export interface ListSessionsParams {
  /** Sessions in one page, 1 to 100. Default 50. */
  limit?: number | undefined;
  /** The `next_cursor` of the page before. Default: the first page. */
  cursor?: string | null | undefined;
}

const checkCreate = check.shape<CreateSessionParams>({
  archetype: check.text,
  purpose: check.text,
  label: check.or(check.text, ''),
  metadata: check.object,
  profile_id: check.text,
  behavioral_profile: check.text,
});
const checkList = check.shape<ListSessionsParams>({
  limit: check.rule(
    'a whole number from 1 to 100',
    (n) => Number.isInteger(n) && Number(n) >= 1 && Number(n) <= 100,
  ),
  cursor: check.or(check.text, null),
});

/** `client.sessions`. */
export class SessionsResource {
  readonly #service: CoreService;

  /** @internal */
  constructor(service: CoreService) {
    this.#service = service;
  }

  /**
   * Starts a session. The server ignores `Idempotency-Key`, so this is never sent again after an
   * unclear outcome. Needs `write:sessions`.
   *
   * @throws {@link ConcurrencyLimitError} when the tier allows no more open sessions.
   */
  async create(params: CreateSessionParams = {}, options?: CallOptions): Promise<Session> {
    checkCreate(params, 'params');
    return this.#service.post('/v1/sessions', params, {
      ...options,
      idempotent: false,
      parse: field.dto(Session),
    });
  }

  /** Reads one page, newest first. Needs `read:sessions`. */
  async list(params: ListSessionsParams = {}, options?: CallOptions): Promise<SessionPage> {
    checkList(params, 'params');
    return this.#service.get('/v1/sessions', {
      ...options,
      query: { ...params, ...options?.query },
      parse: field.dto(SessionPage),
    });
  }

  /**
   * Every session, newest first, loaded a page at a time. Needs `read:sessions`.
   *
   * @example
   * ```ts
   * for await (const session of client.sessions.iterate()) console.log(session.status);
   * ```
   */
  iterate(params: ListSessionsParams = {}, options?: CallOptions): PagedList<Session> {
    checkList(params, 'params');
    return this.#service.paginate('/v1/sessions', {
      ...options,
      query: { ...params, ...options?.query },
      strategy: byCursor({ next: (page) => page.optional('next_cursor', field.string) }),
      item: field.dto(Session),
    });
  }

  /** Reads one session. Needs `read:sessions`. */
  async get(id: string, options?: CallOptions): Promise<Session> {
    return this.#service.get(path`/v1/sessions/${id}`, { ...options, parse: field.dto(Session) });
  }

  /** Ends a session. A repeat does no harm. Needs `write:sessions`. */
  async destroy(id: string, options?: CallOptions): Promise<void> {
    await this.#service.delete(path`/v1/sessions/${id}`, options);
  }
}
