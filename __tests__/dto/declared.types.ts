import { defineDto, field, rawOf, toBody, toPatch } from 'paceline';
import type { Dto, FieldType, Input, Json } from 'paceline';

type Same<A, B> = [A] extends [B]
  ? [B] extends [A]
    ? 0 extends 1 & A
      ? false
      : true
    : false
  : false;
const same = <A, B>(proof: Same<A, B>): unknown => proof;

export class User extends defineDto(() => ({
  id: field.readOnly(field.bigint),
  fullName: field.required(field.string, 'full_name'),
  bio: field.optional(field.nullable(field.string)),
  role: field.openEnum(['owner', 'guest']),
  seenAt: field.readOnly(field.optional(field.date), 'seen_at'),
  password: field.writeOnly(field.string),
  manager: field.optional(field.dto(User)),
  teams: field.optional(field.list(field.dto(Team))),
  deputy: field.optional(field.union([field.dto(Admin), field.dto(User), field.string])),
})) {
  get initial(): string {
    return this.fullName.charAt(0);
  }
}

export class Team extends defineDto(() => ({
  members: field.map(field.dto(User)),
  pet: field.optional(Pet),
  extra: field.rest(field.number),
})) {}

export class Admin extends defineDto(() => ({ level: field.number }), User) {}

class Cat extends defineDto(() => ({ kind: field.enum(['cat']), friend: field.nullable(Pet) })) {}
class Dog extends defineDto(() => ({ kind: field.enum(['dog']), bornAt: field.date })) {}
type Pet = Cat | Dog;
const Pet: FieldType<Pet> = field.lazy(() =>
  field.union('kind', { cat: field.dto(Cat), dog: field.dto(Dog) }),
);

declare const user: User;
declare const admin: Admin;
declare const pet: Pet;

same<User['id'], bigint>(true);
same<User['bio'], string | null | undefined>(true);
same<User['manager'], User | undefined>(true);
same<User['deputy'], Admin | User | string | undefined>(true);
same<Team['extra'], Record<string, number>>(true);
same<ReturnType<User['toJSON']>['id'], string>(true);
same<Json<Admin>['level' | 'fullName'], number | string>(true);
same<Json<User[]>[number]['seenAt'], string | undefined>(true);
same<keyof Input<Dog>, 'kind' | 'bornAt'>(true);

export const asBase: Dto[] = [user, admin];
export const asParent: User = admin;
export const inherited: string = admin.initial;
export const revived: Admin = Admin.fromJSON(admin.toJSON());
export const bornAt: Date | undefined = pet.kind === 'dog' ? pet.bornAt : undefined;

user.fullName = 'Ada';
user.role = 'added since';
// @ts-expect-error It is read-only.
user.id = 1n;
// @ts-expect-error It is write-only.
void user.toJSON().password;

const input = { fullName: 'Ada', role: 'owner', password: 'p' };
toBody(User, user);
toBody(User, { ...input, bio: null, teams: [{ members: { ada: input } }] });
toBody(Admin, { ...input, level: 1 });
toBody(field.list(Pet), [{ kind: 'cat', friend: pet }]);
toPatch(User, { bio: null });
// @ts-expect-error The password is required.
toBody(User, { fullName: 'Ada', role: 'owner' });
// @ts-expect-error The parent's fields are required.
toBody(Admin, { level: 1 });
// @ts-expect-error It is read-only.
toPatch(User, { id: 1n });
// @ts-expect-error It is not nullable.
toPatch(User, { fullName: null });

class Page extends defineDto(() => ({ raw: field.string })) {}
same<Page['raw'], string>(true);
export const whole: unknown = rawOf({} as Page).raw;
