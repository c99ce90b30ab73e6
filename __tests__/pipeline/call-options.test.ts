import { setUp } from '../helpers/service';

it("warns once of a call's option under another client's name, and still sends", async () => {
  const warn = jest.fn();
  const { api, service } = setUp({}, { logger: { warn } });
  for (let n = 0; n < 2; n++) await service.get('/x', { params: { a: 1 } } as never);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/params.*query/)]]);
  expect(api.stats.received).toBe(2);
});
