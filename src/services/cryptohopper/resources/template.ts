import type { CallOptions } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Saved hopper configurations. */
export class TemplateResource extends Resource {
  /** The account's templates. */
  list(options?: CallOptions): Promise<Payload[]> {
    return this.send('template.list', payloads, { options });
  }

  /** One template. */
  get(templateId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('template.get', payload, { required: { template_id: templateId }, options });
  }

  /** A template's basic details. */
  basic(templateId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('template.basic', payload, { required: { template_id: templateId }, options });
  }

  /** Saves a new template. */
  save(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('template.save', payload, { params, options });
  }

  /** Changes a template. */
  update(templateId: Id, params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('template.update', payload, {
      required: { template_id: templateId },
      params,
      options,
    });
  }

  /** Applies a template to a hopper. */
  load(templateId: Id, hopperId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('template.load', acknowledgement, {
      required: { template_id: templateId, hopper_id: hopperId },
      options,
    });
  }

  /** Deletes a template. */
  delete(templateId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('template.delete', acknowledgement, {
      required: { template_id: templateId },
      options,
    });
  }
}
