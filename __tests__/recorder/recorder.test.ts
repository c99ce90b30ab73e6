import axios from 'axios';
import { ConfigurationError, paceAxios } from 'paceline';
import { drawRecordings, recordPacing } from 'paceline/recorder';
import { createTestApi } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';
import { itInSoak } from '../helpers/soak';

const rateLimit = { limit: 10, windowMs: 1000, headers: 'draft-8' } as const;

/** The rectangles of the paths of one class. */
const barsIn = (svg: string, kind: string) =>
  Array.from(svg.matchAll(new RegExp(`class="${kind}" d="([^"]*)"`, 'g')), ([, outline]) =>
    Array.from(outline.matchAll(/M(\S+) [^h]+h([^v]+)v([^h]+)/g), (numbers) => {
      const [x, width, height] = numbers.slice(1).map(Number);
      return { x, width, height };
    }),
  );

describe('recordPacing', () => {
  it(
    'records sends, refusals, what is left and the queue, from when it starts',
    virtual(async () => {
      const { api, service } = setUp({ rateLimit });
      await service.get('/before');
      await sleep(2000);
      const recorder = recordPacing(service, { title: 'Batch' });
      api.failNext({ strayWaitMs: 1000 });
      await Promise.all(times(30, () => service.get('/things')));
      const { title, samples } = recorder.stop();

      expect(title).toBe('Batch');
      expect(samples[0]).toMatchObject({ atMs: 0, sent: 0, waiting: 0 });
      expect(samples.at(-1)).toMatchObject({ sent: 31, refused: 1, waiting: 0 });
      expect(samples.some(({ left, waiting }) => left === 0 && waiting > 0)).toBe(true);
      await sleep(1000);
      expect(recorder.stop().samples).toEqual(samples);
    }),
  );

  it(
    'marks an outage, for a wrapper too',
    virtual(async () => {
      const api = createTestApi({ rateLimit });
      const http = paceAxios(axios.create({ baseURL: api.url, adapter: api.adapter }));
      const recorder = recordPacing(http);
      api.outage({ afterMs: 500, forMs: 4000 });
      await Promise.all(times(40, () => http.get('/things')));

      const held = recorder.stop().samples.filter(({ outage }) => outage);
      expect(held[0].atMs).toBeGreaterThan(500);
      expect(held.at(-1).atMs).toBeGreaterThan(4400);
      const [band, legend] = barsIn(recorder.toSvg(), 'outage')
        .flat()
        .sort((a, b) => b.width - a.width);
      expect(band.width).toBeGreaterThan(10 * legend.width);
    }),
  );

  itInSoak(
    'stays within 2,000 samples, and loses no request to that',
    virtual(async () => {
      const { service } = setUp();
      const recorder = recordPacing(service, { intervalMs: 2 });
      for (let call = 0; call < 5; call++) await sleep(1000).then(() => service.get('/'));
      const { samples } = recorder.stop();
      expect(samples.length).toBeLessThanOrEqual(2000);
      expect(samples.at(-1)).toMatchObject({ sent: 5 });
    }),
  );

  it('does not keep the process alive', () => {
    const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout');
    const { service } = setUp();
    const before = timers();
    const recorder = recordPacing(service);
    expect(timers()).toEqual(before);
    recorder.stop();
  });

  it.each([[undefined], [axios.create()], [{ getStats: () => ({}) }]])(
    'refuses what is not a paced client',
    (client) => expect(() => recordPacing(client)).toThrow(ConfigurationError),
  );
});

describe('drawRecordings', () => {
  const run = (scale: number) => ({
    samples: [
      { atMs: 0, sent: 2 * scale, refused: 0 },
      { atMs: 5000, sent: 3 * scale, refused: scale },
      { atMs: 10_000, sent: 3 * scale, refused: scale },
    ],
  });
  const heights = (svg: string, kind: string) =>
    barsIn(svg, kind)
      .slice(1)
      .map((bars) => bars.map(({ height }) => height));

  it('draws sends up and refusals down, each at its time', () => {
    const svg = drawRecordings([run(10)]);
    const [, sent] = barsIn(svg, 'sent');
    expect(heights(svg, 'sent')).toEqual([[-48, -24]]);
    expect(heights(svg, 'refused')).toEqual([[24]]);
    expect(sent[1].x / 880).toBeCloseTo(0.5, 1);
    expect(svg).toContain('30 sent, 10 refused, in 10 s');
  });

  it('shares scales within a column, and not across', () => {
    const tallest = (options) =>
      heights(drawRecordings([run(10), run(5)], options), 'sent').map(([first]) => first);
    expect(tallest({})).toEqual([-48, -24]);
    expect(tallest({ columns: 2 })).toEqual([-48, -48]);
  });

  it('keeps titles as text', () => {
    const title = '</text><script>&\0\ud800';
    const svg = drawRecordings([{ ...run(1), title }], { title });
    expect(svg).not.toMatch(/<script|&[^#]|\0|\ud800/);
    expect(svg).toContain('&#60;script&#62;');
  });

  it.each([
    ['no recording', []],
    ['no sample', [{ samples: [] }]],
    ['an idle instant', [{ samples: [{ atMs: 0, sent: 0, refused: 0, waiting: 0, left: 1 }] }]],
    ['a refusal of an earlier send', [{ samples: [{ atMs: 5, sent: 0, refused: 1 }] }]],
    ['a year', [{ samples: [{ atMs: 3e10, sent: 1e9, refused: 1 }] }]],
  ])('draws %s', (_, recordings) => {
    const svg = drawRecordings(JSON.parse(JSON.stringify(recordings)));
    expect(svg).toMatch(/^<svg .*<\/svg>\n$/s);
    expect(svg).not.toMatch(/NaN|Infinity|undefined/);
    expect(svg.length).toBeLessThan(10_000);
  });

  it('names what is wrong with a recording', () => {
    expect(() => drawRecordings([{ samples: [{ atMs: 0, sent: '3', refused: 0 }] }])).toThrow(
      /samples\[0\]\.sent/,
    );
  });
});
