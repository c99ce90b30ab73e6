import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { QuicRoute, SessionPurpose, SessionStatus } from '../enums/session';

/** What a session's way out to the network supports. */
export class EgressCapabilities extends Dto {
  /** Whether the proxy relays UDP. */
  readonly udp_associate: boolean;
  /** How QUIC traffic leaves. */
  readonly quic_route: OpenEnum<QuicRoute>;
  /** Whether the proxy resolves host names. */
  readonly dns_remote_resolve: boolean;
  /** What the server found amiss. */
  readonly warnings: readonly string[];

  constructor(fields: Fields) {
    super(fields);
    this.udp_associate = fields.get('udp_associate', field.boolean);
    this.quic_route = fields.get('quic_route', field.string);
    this.dns_remote_resolve = fields.get('dns_remote_resolve', field.boolean);
    this.warnings = fields.get('warnings', field.list(field.string));
  }
}

/** A browser session. */
export class Session extends Dto {
  /** `ses_` and a UUID. */
  readonly id: string;
  /** The account that owns it. */
  readonly account_id: string;
  /** The key that created it. */
  readonly api_key_id: string;
  /** Where it is in its life. */
  readonly status: OpenEnum<SessionStatus>;
  /** The device and browser that it presents. */
  readonly archetype: string;
  /** What it is for. */
  readonly purpose: OpenEnum<SessionPurpose>;
  /** The label that it was created with. */
  readonly label: string | null;
  /** The data that it was created with. */
  readonly metadata: Readonly<Record<string, unknown>> | null;
  /** What its way out to the network supports, where that is known. */
  readonly egress_capabilities: EgressCapabilities | null;
  /** The server's full report on that, in no fixed shape. */
  readonly egress_capability_report: Readonly<Record<string, unknown>> | null;
  /** When it was created. */
  readonly created_at: Date;
  /** When it last changed. */
  readonly updated_at: Date;
  /** When its state was last recorded. */
  readonly last_state_at: Date | null;
  /** Null unless it was destroyed. */
  readonly destroyed_at: Date | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.account_id = fields.get('account_id', field.string);
    this.api_key_id = fields.get('api_key_id', field.string);
    this.status = fields.get('status', field.string);
    this.archetype = fields.get('archetype', field.string);
    this.purpose = fields.get('purpose', field.string);
    this.label = fields.optional('label', field.string);
    this.metadata = fields.optional('metadata', field.record);
    this.egress_capabilities = fields.optional(
      'egress_capabilities',
      field.dto(EgressCapabilities),
    );
    this.egress_capability_report = fields.optional('egress_capability_report', field.record);
    this.created_at = fields.get('created_at', field.date);
    this.updated_at = fields.get('updated_at', field.date);
    this.last_state_at = fields.optional('last_state_at', field.date);
    this.destroyed_at = fields.optional('destroyed_at', field.date);
  }
}

/** One page of sessions. */
export class SessionPage extends Dto {
  /** The sessions, newest first. */
  readonly data: readonly Session[];
  /** Whether another page follows. */
  readonly has_more: boolean;
  /** The `cursor` of the next page, or null after the last. */
  readonly next_cursor: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.data = fields.get('data', field.list(field.dto(Session)));
    this.has_more = fields.get('has_more', field.boolean);
    this.next_cursor = fields.optional('next_cursor', field.string) || null;
  }
}
