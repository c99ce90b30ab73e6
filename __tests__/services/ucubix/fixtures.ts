import MockAdapter from 'axios-mock-adapter';
import { UcubixService } from 'paceline/ucubix';

export const API_KEY = 'ucubix-secret-key-123';
export const SECRET = 'AAAAA-BBBBB-CCCCC';

const STAMP = '2026-04-01T08:30:00.123456Z';
const DATE = new Date('2026-04-01T08:30:00.123Z');
const stamps = { created_at: STAMP, updated_at: null };
const dates = { createdAt: DATE, updatedAt: null };

/** A service whose requests go to a mock, and never leave the process. */
export function setUp(options = {}) {
  const service = new UcubixService({ apiKey: API_KEY, retry: { delayMs: 0 }, ...options });
  return { service, mock: new MockAdapter(service.http, { onNoMatch: 'throwException' }) };
}

export const resource = (attributes, id = 'id-1') => ({ id, type: 'things', attributes });

export function pageOf(data, figures = {}) {
  return {
    data,
    meta: { page: { currentPage: 1, perPage: 15, total: data.length, lastPage: 1, ...figures } },
    links: { first: 'https://example.com/first', last: 'https://example.com/last', next: null },
  };
}

/** A resource as it comes, and the fields that its DTO should have. */
const sample = (attributes, fields) => ({
  wire: resource(attributes),
  dto: { id: 'id-1', ...fields },
});

const country = {
  country_name: 'United States',
  country_code: 'us',
  price: '19.99',
  original_price: 29.99,
  currency_code: 'USD',
  is_promotion: true,
  promotion_name: 'Spring',
  promotion_end_date: STAMP,
  can_be_ordered: true,
  in_stock: false,
};
const steamdb = { id: 620, type: 'game', url: 'https://example.com/app/620' };
const memory = [{ parameter: 'Memory', value: '8 GB' }];

export const PRODUCT = sample(
  {
    name: 'Chess',
    summary: 'Old',
    description: null,
    release_date: '2020-05-01',
    type: 'Game',
    created_at: STAMP,
    regional_pricing: [{ region_code: 'NA', reseller_wsp: 72.5, countries: [country] }],
    metadata: { system_requirements: { minimum: memory }, steamdb },
  },
  {
    name: 'Chess',
    summary: 'Old',
    description: null,
    releaseDate: new Date('2020-05-01'),
    type: 'Game',
    createdAt: DATE,
    regionalPricing: [
      {
        regionCode: 'NA',
        resellerWsp: 72.5,
        countries: [
          {
            countryName: 'United States',
            countryCode: 'us',
            price: 19.99,
            estimatedCost: null,
            originalPrice: 29.99,
            currencyCode: 'USD',
            isPromotion: true,
            promotionName: 'Spring',
            promotionEndDate: DATE,
            canBeOrdered: true,
            inStock: false,
          },
        ],
      },
    ],
    metadata: { minimum: memory, recommended: [], steamdb },
  },
);

export const ORDER = sample(
  {
    code: 'ORD-1',
    external_reference: 'cart-9',
    external_reference_attempt: 1,
    status: 'approved',
    total_price: '39.98',
    srp: 59.98,
    estimated_cost: 30,
    items_count: 2,
    currency_code: 'USD',
    order_date: STAMP,
    approved_at: STAMP,
    rejected_at: null,
    delivered_at: null,
    distribution_model: 'sale',
    rejection_note: null,
  },
  {
    code: 'ORD-1',
    externalReference: 'cart-9',
    externalReferenceAttempt: 1,
    status: 'approved',
    totalPrice: 39.98,
    srp: 59.98,
    estimatedCost: 30,
    itemsCount: 2,
    currencyCode: 'USD',
    orderDate: DATE,
    approvedAt: DATE,
    rejectedAt: null,
    deliveredAt: null,
    distributionModel: 'sale',
    rejectionNote: null,
  },
);

export const WRITTEN_ORDER = {
  wire: {
    order: {
      uuid: 'id-1',
      quantity: 2,
      date: STAMP,
      status: 'new',
      total_price: 39.98,
      srp: 59.98,
      currency_code: 'USD',
    },
  },
  dto: {
    ...ORDER.dto,
    status: 'new',
    code: null,
    externalReference: null,
    externalReferenceAttempt: null,
    estimatedCost: null,
    approvedAt: null,
    distributionModel: null,
  },
};

export const ORDER_ITEM = sample(
  { price: 19.99, country_code: 'SG', license_key_uuid: 'key-1', fulfilled_at: STAMP, ...stamps },
  { price: 19.99, countryCode: 'SG', licenseKeyUuid: 'key-1', fulfilledAt: DATE, ...dates },
);

const image = { name: 'Cover', disk: 's3', size: 2048, url: 'https://example.com/cover.png' };
export const MEDIA = sample(
  {
    ...image,
    file_name: 'cover.png',
    collection_name: 'photos',
    mime_type: 'image/png',
    order_column: 1,
    ...stamps,
  },
  {
    ...image,
    fileName: 'cover.png',
    collectionName: 'photos',
    mimeType: 'image/png',
    orderColumn: 1,
    ...dates,
  },
);

const company = { name: 'Rook', website: 'https://example.com', about: null };
export const COMPANY = sample({ ...company, ...stamps }, { ...company, ...dates });
export const LICENSE_KEY = sample({ license_key: SECRET, ...stamps }, dates);
export const CATEGORY = sample(
  { name: 'Board', parent_id: null, child_ids: ['id-2'] },
  { name: 'Board', parentId: null, childIds: ['id-2'] },
);
export const PLATFORM = sample({ name: 'PC', ...stamps }, { name: 'PC', ...dates });
export const FRANCHISE = sample(
  { name: 'Classics', created_at: STAMP },
  { name: 'Classics', createdAt: DATE },
);

const creditLines = [{ currency: 'USD', balance: '1500.10' }];
export const ORGANISATION = {
  wire: {
    organisation: { uuid: 'org-1', name: 'Shop' },
    summary: { currencies: 1, total_usd_equivalent: '1500.10' },
    credit_lines: creditLines,
  },
  dto: {
    uuid: 'org-1',
    name: 'Shop',
    summary: { currencies: 1, totalUsdEquivalent: '1500.10' },
    creditLines,
  },
};
