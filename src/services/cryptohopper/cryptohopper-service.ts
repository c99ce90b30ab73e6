import { CoreService, type HttpResponse, type SdkError } from 'paceline';
import { failureIn, toCryptohopperError } from './errors';
import { checkOptions, toServiceOptions, type CryptohopperOptions } from './options';
import * as resources from './resources';
import { Dispatcher } from './routing/dispatcher';
import { RouteTable } from './routing/route-table';

/**
 * The Cryptohopper Public API v1. No write is sent again after an unclear outcome.
 *
 * @example
 * ```ts
 * const client = new CryptohopperService({ apiKey: process.env.CRYPTOHOPPER_TOKEN });
 * const hoppers = await client.hoppers.list({ exchange: 'binance' });
 * ```
 */
export class CryptohopperService extends CoreService {
  /** The account that the token belongs to. */
  readonly user: resources.UserResource;
  /** Trading bots, with their positions, orders and settings. */
  readonly hoppers: resources.HoppersResource;
  /** Market data from the exchanges. */
  readonly exchange: resources.ExchangeResource;
  /** Trading strategies. */
  readonly strategy: resources.StrategyResource;
  /** Backtests. */
  readonly backtest: resources.BacktestResource;
  /** The marketplace. */
  readonly market: resources.MarketResource;
  /** Figures for a signal provider. */
  readonly signals: resources.SignalsResource;
  /** Arbitrage between exchanges, and between the markets of one. */
  readonly arbitrage: resources.ArbitrageResource;
  /** The market-making bot. */
  readonly marketmaker: resources.MarketMakerResource;
  /** Saved hopper configurations. */
  readonly template: resources.TemplateResource;
  /** AI features, and the credits that pay for them. */
  readonly ai: resources.AiResource;
  /** Facts about Cryptohopper itself. */
  readonly platform: resources.PlatformResource;
  /** Saved and shared charts. */
  readonly chart: resources.ChartResource;
  /** Plans, subscriptions and credits. */
  readonly subscription: resources.SubscriptionResource;
  /** Profiles, posts and messages. */
  readonly social: resources.SocialResource;
  /** Trading tournaments. */
  readonly tournaments: resources.TournamentsResource;
  /** Webhooks. */
  readonly webhooks: resources.WebhooksResource;
  /** Purchases in the mobile apps. */
  readonly app: resources.AppResource;

  /** @throws `ConfigurationError` that names the option at fault. */
  constructor(options: CryptohopperOptions) {
    checkOptions(options, '');
    const routes = new RouteTable(options.routes);
    super(toServiceOptions(options, routes));

    const dispatcher = new Dispatcher(this, routes);
    this.user = new resources.UserResource(dispatcher);
    this.hoppers = new resources.HoppersResource(dispatcher);
    this.exchange = new resources.ExchangeResource(dispatcher);
    this.strategy = new resources.StrategyResource(dispatcher);
    this.backtest = new resources.BacktestResource(dispatcher);
    this.market = new resources.MarketResource(dispatcher);
    this.signals = new resources.SignalsResource(dispatcher);
    this.arbitrage = new resources.ArbitrageResource(dispatcher);
    this.marketmaker = new resources.MarketMakerResource(dispatcher);
    this.template = new resources.TemplateResource(dispatcher);
    this.ai = new resources.AiResource(dispatcher);
    this.platform = new resources.PlatformResource(dispatcher);
    this.chart = new resources.ChartResource(dispatcher);
    this.subscription = new resources.SubscriptionResource(dispatcher);
    this.social = new resources.SocialResource(dispatcher);
    this.tournaments = new resources.TournamentsResource(dispatcher);
    this.webhooks = new resources.WebhooksResource(dispatcher);
    this.app = new resources.AppResource(dispatcher);
  }

  /** Also finds the failures that come with a 2xx status. */
  protected override errorFor(response: HttpResponse): SdkError | undefined {
    return super.errorFor(failureIn(response) ?? response);
  }

  /** Makes each failure of the server or the network a {@link CryptohopperError}. */
  protected override mapError(error: SdkError): SdkError {
    return toCryptohopperError(error);
  }
}
