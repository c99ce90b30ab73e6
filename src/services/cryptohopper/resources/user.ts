import { field, type CallOptions } from 'paceline';
import { User } from '../dto/user';
import { Resource } from './resource';

/** The account that the token belongs to. */
export class UserResource extends Resource {
  /** The account's profile. */
  get(options?: CallOptions): Promise<User> {
    return this.send('user.get', field.dto(User), { options });
  }
}
