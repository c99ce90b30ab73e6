import { failureOf, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

it(
  'leads to the caller of the first calls in a flood, and to whoever awaits the later ones',
  virtual(async () => {
    const { service } = setUp({ faults: () => ({ status: 404 }) }, { rateLimit: false });
    function startTheCall() {
      return service.get('/x');
    }
    async function awaitTheCall() {
      await startTheCall();
    }
    const errors = await Promise.all(times(500, () => failureOf(awaitTheCall())));
    expect(errors[0].stack).toMatch(/at startTheCall /);
    expect(errors[499].stack).not.toMatch(/at startTheCall /);
    expect(errors.filter(({ stack }) => !/awaitTheCall /.test(stack))).toEqual([]);
  }),
);
