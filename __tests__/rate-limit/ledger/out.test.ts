import { countOut, writeOff } from '../../../src/rate-limit/ledger/out';

const claim = { cost: 2, units: { tokens: 100 } };

function outAfter(...sentAts) {
  const out = { calls: 0, cost: 0, units: [], since: 0 };
  for (const at of sentAts) countOut(out, claim, 1, at);
  return out;
}

it('counts what is out in each unit, and never below nothing', () => {
  const out = outAfter(0, 0, 0);
  countOut(out, { cost: 1 }, 1, 0);
  countOut(out, claim, -1, 0);
  expect(out).toEqual({ calls: 3, cost: 5, units: [['tokens', 200, 2]], since: 0 });
  for (let n = 0; n < 4; n++) countOut(out, claim, -1, 0);
  expect(out).toEqual(outAfter());
});

it('writes all off once the last has been out for long enough', () => {
  const out = outAfter(0, 500);
  expect([1499, 1500, 1501].map((now) => writeOff(out, 500, 1000, now))).toEqual([0, 1, 0]);
  expect(out).toMatchObject({ calls: 0, cost: 0, since: 500.001 });
});

it('writes off only the older ones that are still out, while others keep being sent', () => {
  const out = outAfter(0, 0);
  writeOff(out, 0, 1000, 100);
  for (const at of [700, 800, 900]) countOut(out, claim, 1, at);
  countOut(out, claim, -1, 0);
  expect(writeOff(out, 900, 1000, 1000)).toBe(0.25);
  expect(out).toEqual({ calls: 3, cost: 6, units: [['tokens', 300, 3]], since: 0.001 });
});

it('writes off none when the older ones were all answered', () => {
  const out = outAfter(0);
  writeOff(out, 0, 1000, 100);
  countOut(out, claim, 1, 900);
  countOut(out, claim, -1, 0);
  expect([writeOff(out, 900, 1000, 1000), out.calls]).toEqual([0, 1]);
});
