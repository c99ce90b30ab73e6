import { createClient, gql, isGraphQLRequestError } from 'paceline';
import { startTestApi } from 'paceline/testing';

interface UserQuery {
  user: { name: string; email: string | null };
}

async function main(): Promise<void> {
  const api = await startTestApi({
    faults: [{ status: 503 }],
    routes: {
      'POST /graphql': () => ({
        body: {
          data: { user: { name: 'Ada', email: null } },
          errors: [{ message: 'The email is private', path: ['user', 'email'] }],
        },
      }),
    },
  });
  const client = createClient({ baseUrl: api.url, retry: { delayMs: 10 } });
  const query = gql`
    query User($id: ID!) {
      user(id: $id) {
        name
        email
      }
    }
  `;

  try {
    await client.graphql<UserQuery, { id: string }>('/graphql', { query, variables: { id: '7' } });
  } catch (error) {
    if (!isGraphQLRequestError(error)) throw error;
    console.log(`${error.message}, after ${error.attempts} attempts:`, error.partialData);
  }
  await api.close();
}

void main();
