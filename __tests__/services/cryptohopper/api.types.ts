import { CryptohopperService, isCryptohopperError, type Hopper } from 'paceline/cryptohopper';

declare const client: CryptohopperService;
declare const caught: unknown;

export const hoppers: Promise<Hopper[]> = client.hoppers.list({ exchange: 'binance' });
export const waited = client.backtest
  .create({ hopper_id: 1 })
  .then(({ id }) => client.backtest.wait(id));
export const serverCode: number | undefined = isCryptohopperError(caught) ? caught.serverCode : 0;

void client.hoppers.buy({ hopper_id: 1, market: 'BTC/USDT', undocumented: true });
// @ts-expect-error A trade needs its market.
void client.hoppers.buy({ hopper_id: 1 });
// @ts-expect-error A caller cannot declare a trade safe to repeat.
void client.hoppers.panic(1, { idempotent: true });
// @ts-expect-error There is no such operation.
new CryptohopperService({ routes: { 'hopper.list': 'GET /hopper' } });
// @ts-expect-error A route starts with its method.
new CryptohopperService({ routes: { 'hoppers.list': '/hopper' } });
