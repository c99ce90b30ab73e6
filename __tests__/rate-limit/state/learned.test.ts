import { setUpRemote, timeOf } from '../../helpers/batch';
import { sleep, times } from '../../helpers/promises';
import { Service, virtual } from '../../helpers/service';
import { sized } from '../../helpers/soak';
import { drawScenario } from '../../random-apis/draw';
import { pacingFor, simulate, urlOf } from '../../scenarios/simulate';

const connect = (scenario, api) =>
  new Service({ ...pacingFor(scenario), baseUrl: api.url, axios: { adapter: api.adapter } });

/** One call at a time. With `handsOver`, each third is made by a new service. */
const inTurn =
  (handsOver: boolean, states = []) =>
  (scenario, api) => {
    let service = connect(scenario, api);
    return async (call) => {
      if (call.id % 3 === 0) states.push(JSON.stringify(service.getRateLimitState()));
      if (call.id % 3 === 0 && handsOver)
        (service = connect(scenario, api)).setRateLimitState(states.at(-1));
      await service.get(urlOf(call));
    };
  };

/** The first few APIs of a family that need few calls. */
const smallApis = (family) =>
  times(400, (seed) => [{ ...drawScenario(family, seed), atOnce: 1 }, seed] as const)
    .filter(([{ calls }]) => calls <= 280)
    .slice(0, sized(1, 8));

describe.each(['Reported', 'Silent', 'Unkind'])('on %s APIs', (family) => {
  it('short-lived services do as well as a long-lived one', async () => {
    for (const [scenario, seed] of smallApis(family)) {
      const [long, short] = await simulate(scenario, seed, [inTurn(false), inTurn(true)]);
      expect(short.errors.length).toBeLessThanOrEqual(long.errors.length);
      expect(short.refusals).toBeLessThanOrEqual(long.refusals * 1.2 + 2);
      expect(short.timeRatio).toBeLessThan(long.timeRatio * 1.1);
    }
  }, 120_000);

  // Our clock never goes back, so the second run has another. A time that is not moved would differ.
  it("what was learned does not depend on the saver's clock", async () => {
    for (const [scenario, seed] of smallApis(family)) {
      const runs = [[], []];
      await simulate(scenario, seed, [inTurn(false, runs[0]), inTurn(false, runs[1])]);
      const [first, second] = runs.map((states) => {
        const saved = states.map((text) => JSON.parse(text));
        return saved.slice(1).map(({ savedAt, learned }) => {
          // A time from before the run only stands for long ago.
          const longAgo = saved[0].savedAt - savedAt - 2;
          const blur = (_key, value) =>
            typeof value === 'number' ? Math.round(Math.max(value, longAgo)) : value;
          return JSON.parse(learned.slice(learned.indexOf('[')), blur);
        });
      });
      expect(second).toEqual(first);
    }
  }, 120_000);
});

it(
  'short-lived services follow a limit that has changed',
  virtual(async () => {
    const { api, connect } = setUpRemote({ rateLimit: { limit: 30, windowMs: 10_000 } });
    let state;
    for (let run = 0; run < 40; run++) {
      if (run === 10) await sleep(11_000).then(() => api.setLimit(9));
      const service = connect();
      service.setRateLimitState(state);
      await timeOf(service, 3);
      state = service.getRateLimitState();
    }
    expect(api.stats.refused).toBe(0);
  }),
);

describe('a reader', () => {
  const rateLimit = { limit: 10, windowMs: 60_000, headers: 'draft-7' };
  async function savedWithOneLeft() {
    const run = setUpRemote({ rateLimit });
    await timeOf(run.service, 9);
    return { ...run, state: run.service.getRateLimitState() };
  }

  it.each([
    ['is missing', () => undefined],
    ['is cut short', (text) => text.slice(0, -9)],
    ['has been changed', (text) => text.replace('"sent":9', '"sent":1')],
    ['is in a form that it does not know', () => 'another form'],
  ])(
    'goes by the facts if what was learned %s',
    virtual(async (_name, damage) => {
      const { api, state, connect } = await savedWithOneLeft();
      const next = connect();
      next.setRateLimitState({ ...state, learned: damage(state.learned) });
      expect(next.getRateLimitState().learned).toBeUndefined();
      expect(await timeOf(next, 2)).toBeGreaterThan(59_000);
      expect(api.stats.refused).toBe(0);
    }),
  );

  it(
    'goes by facts that have been edited',
    virtual(async () => {
      const { state, connect } = await savedWithOneLeft();
      state.budgets[0].quotas[0].remaining = 0;
      const next = connect();
      next.setRateLimitState(state);
      expect(next.canMakeRequest()).toBe(false);
    }),
  );

  it(
    'saves what it was given, also twice, and keeps what it has heard since',
    virtual(async () => {
      const { state, connect } = await savedWithOneLeft();
      const next = connect();
      times(2, () => next.setRateLimitState(state));
      expect(next.getRateLimitState()).toEqual(state);
      await sleep(100).then(() => next.get('/x'));
      next.setRateLimitState(state);
      expect(next.canMakeRequest()).toBe(false);
    }),
  );
});
