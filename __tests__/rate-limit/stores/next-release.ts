/** The stores of a release with other rules: it uses only half of each configured limit. */
export function nextRelease() {
  let stores: typeof import('paceline/redis') & typeof import('paceline/file');
  jest.isolateModules(() => {
    const shared = jest.requireActual<{ RULES: number }>(
      '../../../src/rate-limit/ledger/shared-ledger',
    );
    shared.RULES += 1;
    const { Ledger } = jest.requireActual('../../../src/rate-limit/ledger/ledger');
    Ledger.prototype.sizeOf = ({ size }) => size / 2;
    stores = { ...jest.requireActual('paceline/redis'), ...jest.requireActual('paceline/file') };
  });
  return stores;
}
