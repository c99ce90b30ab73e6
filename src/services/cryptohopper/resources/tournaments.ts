import type { CallOptions, QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Trading tournaments. */
export class TournamentsResource extends Resource {
  /** The tournaments. */
  list(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.list', payloads, { params, options });
  }

  /** The tournaments under way. */
  active(options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.active', payloads, { options });
  }

  /** One tournament. */
  get(tournamentId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('tournaments.get', payload, {
      required: { tournament_id: tournamentId },
      options,
    });
  }

  /** Searches the tournaments. */
  search(query: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.search', payloads, { required: { q: query }, options });
  }

  /** A tournament's trades. */
  trades(tournamentId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.trades', payloads, {
      required: { tournament_id: tournamentId },
      options,
    });
  }

  /** A tournament's statistics. */
  stats(tournamentId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('tournaments.stats', payload, {
      required: { tournament_id: tournamentId },
      options,
    });
  }

  /** A tournament's activity. */
  activity(tournamentId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.activity', payloads, {
      required: { tournament_id: tournamentId },
      options,
    });
  }

  /** The overall leaderboard. */
  leaderboard(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.leaderboard', payloads, { params, options });
  }

  /** One tournament's leaderboard. */
  tournamentLeaderboard(tournamentId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('tournaments.tournamentLeaderboard', payloads, {
      required: { tournament_id: tournamentId },
      options,
    });
  }

  /** Enters a tournament. */
  join(tournamentId: Id, params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('tournaments.join', acknowledgement, {
      required: { tournament_id: tournamentId },
      params,
      options,
    });
  }

  /** Leaves a tournament. */
  leave(tournamentId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('tournaments.leave', acknowledgement, {
      required: { tournament_id: tournamentId },
      options,
    });
  }
}
