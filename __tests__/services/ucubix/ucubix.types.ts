import { OrderStatus, ValidationError, type UcubixService } from 'paceline/ucubix';

declare const ucubix: UcubixService;

export async function lists(): Promise<string[]> {
  // @ts-expect-error There is no such filter.
  await ucubix.getProducts({ genre: 'chess' });
  // @ts-expect-error Products cannot be sorted by price.
  await ucubix.getProducts({}, 1, 15, '-price');
  const items = await ucubix.iterate((page) => ucubix.getOrderItems('id', page)).toArray();
  return items.filter((item) => item.hasLicenseKey()).map((item) => item.licenseKeyUuid);
}

export async function isRejected(): Promise<boolean> {
  return (await ucubix.waitForOrder('id')).status === OrderStatus.REJECTED;
}

export function fieldOf(error: unknown): string | undefined {
  return error instanceof ValidationError ? error.field : undefined;
}
