import { Anthropic } from '@anthropic-ai/sdk';
import { OpenAI } from 'openai';
import { createPacedFetch } from 'paceline/fetch';
import { sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';

const chat = { model: 'test', max_tokens: 1, messages: [] };
const settings = { apiKey: 'test', baseURL: 'https://api.test' };

/** A server that fails at once with `status`, from its first second for 45 more. */
function outageOf(status: number) {
  const startedAt = performance.now();
  const failedAt: number[] = [];
  const fetch = async () => {
    await sleep(3);
    const time = performance.now() - startedAt;
    if (time < 1000 || time >= 46_000) return Response.json({});
    failedAt.push(time);
    return Response.json({}, { status });
  };
  return { fetch, failedAt };
}

beforeEach(() => void jest.spyOn(Math, 'random').mockReturnValue(0.5));
afterEach(() => jest.restoreAllMocks());

describe.each([
  ['openai', 500, (fetch) => new OpenAI({ ...settings, fetch }).chat.completions],
  ['Anthropic', 529, (fetch) => new Anthropic({ ...settings, fetch }).messages],
])("%s's own retries", (_name, status, connect: (fetch) => { create(body): Promise<unknown> }) => {
  it(
    'show the gate an outage, though no two requests overlap',
    virtual(async () => {
      const { fetch, failedAt } = outageOf(status);
      const client = connect(createPacedFetch({ fetch }));
      const results = await Promise.allSettled(
        times(600, (index) => sleep(index * 100).then(() => client.create(chat))),
      );
      // Each request that tests the server uses up one of its call's three attempts.
      expect(failedAt.length).toBeLessThan(25);
      const lost = results.filter((result) => result.status === 'rejected');
      expect(lost.length).toBeLessThan(3);
      expect(lost.filter(({ reason }) => reason.status !== status)).toEqual([]);
    }),
  );

  it(
    'go as the bare client sends them when calls come one at a time',
    virtual(async () => {
      const gaps = async (wrap: (fetch) => unknown) => {
        const { fetch, failedAt } = outageOf(status);
        const client = connect(wrap(fetch));
        await client.create(chat);
        await sleep(1000);
        for (let call = 0; call < 5; call++) await expect(client.create(chat)).rejects.toThrow();
        return failedAt.map((time) => Math.round(time - failedAt[0]));
      };
      const bare = await gaps((fetch) => fetch);
      expect(bare).toHaveLength(15);
      expect(await gaps((fetch) => createPacedFetch({ fetch }))).toEqual(bare);
    }),
  );
});
