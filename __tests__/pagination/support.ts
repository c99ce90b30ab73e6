import { byCursor, byLinkHeader, byOffset, byPageNumber, field } from 'paceline';
import { times } from '../helpers/promises';

/** The strategy for each of the test API's styles of paging. */
export const STRATEGIES = {
  page: byPageNumber(),
  offset: byOffset(),
  cursor: byCursor({ next: (body) => body.optional('next_cursor', field.string) }),
  link: byLinkHeader(),
};

export const numbers = (count) => times(count, (n) => n);
