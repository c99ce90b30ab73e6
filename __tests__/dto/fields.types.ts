import { field } from 'paceline';

declare const state: unknown;
export const member: 'open' | 'closed' = field.enum(['open', 'closed'])(state, 'state');
enum Level {
  Low,
  High,
}
export const level: Level = field.enum(Level)(state, 'level');
enum State {
  Open = 'open',
}
export const open: State = field.enum(State)(state, 'state');
// @ts-expect-error It may be either member.
export const one: 'a' = field.enum(['a', 'b'])(state, 'state');
