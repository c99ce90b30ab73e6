import { Dto, field, type Fields } from 'paceline';
import { flag } from './field-types';

/** An account. */
export class User extends Dto {
  /** Its id. */
  readonly id: string;
  /** Its email address. */
  readonly email: string | null;
  /** Its user name. */
  readonly username: string | null;
  /** Whether it is on a trial. */
  readonly isTrialUser: boolean | null;
  /** The vendor's hash for it. */
  readonly userHash: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.email = fields.optional('email', field.string);
    this.username = fields.optional('username', field.string);
    this.isTrialUser = fields.optional('is_trial_user', flag);
    this.userHash = fields.optional('userHash', field.string);
  }
}
