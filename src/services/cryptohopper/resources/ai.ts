import type { CallOptions, QueryParams } from 'paceline';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** AI features, and the credits that pay for them. */
export class AiResource extends Resource {
  /** The account's AI items. */
  list(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('ai.list', payloads, { params, options });
  }

  /** One AI item. */
  get(id: Id, options?: CallOptions): Promise<Payload> {
    return this.send('ai.get', payload, { required: { id }, options });
  }

  /** The models on offer. */
  availableModels(options?: CallOptions): Promise<Payload[]> {
    return this.send('ai.availableModels', payloads, { options });
  }

  /** The balance of AI credits. */
  getCredits(options?: CallOptions): Promise<Payload> {
    return this.send('ai.getCredits', payload, { options });
  }

  /** The invoices for AI credits. */
  creditInvoices(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('ai.creditInvoices', payloads, { params, options });
  }

  /** What AI credits were bought and spent. */
  creditTransactions(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('ai.creditTransactions', payloads, { params, options });
  }

  /** Buys AI credits. */
  buyCredits(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('ai.buyCredits', payload, { params, options });
  }

  /** The choices for {@link llmAnalyze}. */
  llmAnalyzeOptions(options?: CallOptions): Promise<Payload> {
    return this.send('ai.llmAnalyzeOptions', payload, { options });
  }

  /** Starts an analysis. Read its outcome later with {@link llmAnalyzeResults}. */
  llmAnalyze(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('ai.llmAnalyze', payload, { params, options });
  }

  /** The outcome of an analysis. */
  llmAnalyzeResults(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('ai.llmAnalyzeResults', payload, { params, options });
  }

  /** Past analyses. */
  llmResults(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('ai.llmResults', payloads, { params, options });
  }
}
