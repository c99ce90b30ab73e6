// Each part rules out what a program for 0.1.0 asks of the same name, whatever type we give it.
import assert from 'node:assert/strict';
import {
  ConfigurationError,
  path,
  type ApiPlugin,
  type CallOptions,
  type CoreService,
  type RequestOptions,
  type ResponseType,
} from 'paceline';
import { SharpApiCoreService } from 'paceline/sharpapi';
import { stubApi } from '../api.js';

// 0.1.0 multiplies `options.cost`. Only `any` can be both multiplied and given an object.
const priced: CallOptions = { cost: { tokens: 5 } };
assert.equal(typeof priced.cost === 'object' && priced.cost.tokens, 5);

// 0.1.0 has a plugin with a private `enabled`, which fits no type that has a member of that name.
const off: Pick<ApiPlugin, 'enabled'> = { enabled: false };
const plugin: ApiPlugin = { name: 'off', ...off };
assert.equal(plugin.enabled, false);

// 0.1.0 has a subclass with a private `getHeaders`, which no class can have if its parent has one.
class Signed extends SharpApiCoreService {
  signature(): string | undefined {
    return this.getHeaders().Authorization;
  }
}
assert.equal(new Signed({ ...stubApi().options, apiKey: 'key' }).signature(), 'Bearer key');

// 0.1.0 uses the options of `get` as `RequestOptions`. Here only the former can ask for events.
type GetOptions = Required<NonNullable<Parameters<CoreService['get']>[1]>>;
const asked: Pick<GetOptions, 'responseType'> = { responseType: 'events' };
const plainType = (options: RequestOptions): ResponseType => options.responseType ?? 'auto';
assert.deepEqual([asked.responseType, plainType({})], ['events', 'auto']);

// A program relies on the tag itself to throw, so only an `async` method can reject instead.
assert.throws(() => path`/users/${''}`, ConfigurationError);
