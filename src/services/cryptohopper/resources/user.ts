import { field } from '../../../dto/fields';
import type { CallOptions } from '../../../http/request';
import { User } from '../dto/user';
import { Resource } from './resource';

/** The account that the token belongs to. */
export class UserResource extends Resource {
  /** The account's profile. */
  get(options?: CallOptions): Promise<User> {
    return this.send('user.get', field.dto(User), { options });
  }
}
