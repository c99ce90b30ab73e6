// An SDK from a real Gitea's own description, against that Gitea. Put `gitea` on the PATH, or name it in GITEA.
import { join } from 'node:path';
import { ADMIN, hasGitea, startGitea } from './gitea-server';
import { compile, sdkOf } from './support';

jest.setTimeout(120_000);

(hasGitea ? describe : describe.skip)('an SDK for a real Gitea', () => {
  const owner = ADMIN.username;
  const repo = 'notes';
  const logger = { warn: jest.fn(), error: jest.fn(), info: jest.fn(), debug: jest.fn() };
  let server;
  let sdk;
  let gitea;
  let baseUrl;

  beforeAll(async () => {
    server = await startGitea();
    sdk = await sdkOf(server.description);
    baseUrl = `${server.url}/api/v1`;
    gitea = new sdk.Acme({ baseUrl, apiKey: server.token, logger });
    await gitea.repository.createCurrentUserRepo({
      name: repo,
      autoInit: true,
      defaultBranch: 'main',
    });
    await gitea.organization.create({ username: 'guild' });
    for (let n = 1; n <= 7; n++) await gitea.issue.create(owner, repo, { title: `Issue ${n}` });
  });

  afterAll(() => server?.stop());

  it('compiles, with no warning', () => {
    expect(sdk.error).not.toContain('Warning');
    expect(compile(join(sdk.out, 'index.ts'))).toEqual([]);
  });

  it("goes through a repository's life", async () => {
    const { repository } = gitea;
    const made = await repository.createCurrentUserRepo({ name: 'brief', autoInit: true });
    expect(made).toBeInstanceOf(sdk.Repository);
    expect(made).toMatchObject({
      id: expect.any(BigInt),
      fullName: 'owner/brief',
      createdAt: expect.any(Date),
    });
    await repository.createFile(owner, 'brief', 'docs/a b.txt', { content: btoa('hello') });
    const raw = await repository.getRawFile(owner, 'brief', 'docs/a b.txt');
    expect(await raw.text()).toBe('hello');
    await repository.edit(owner, 'brief', { name: 'renamed', hasWiki: false });
    expect(await repository.getById(made.id)).toMatchObject({ name: 'renamed', hasWiki: false });
    await repository.delete(owner, 'renamed');
    await expect(repository.getById(made.id)).rejects.toBeInstanceOf(sdk.NotFoundError);
  });

  it("goes through an issue's life, with an upload", async () => {
    const { issue } = gitea;
    const dueDate = new Date('2040-01-02T00:00:00Z');
    const label = await issue.createLabel(owner, repo, { name: 'bug', color: '#ff0000' });
    const { number } = await issue.create(owner, repo, {
      title: 'Größe',
      labels: [label.id],
      dueDate,
    });
    await issue.createComment(owner, repo, number, { body: 'Seen.' });
    const attachment = new File(['a,b'], 'table.csv');
    const uploaded = await issue.createAttachment(owner, repo, number, { attachment });
    expect(uploaded).toMatchObject({ name: 'table.csv', size: 3n });
    expect(await gitea.get(uploaded.browserDownloadUrl, { responseType: 'text' })).toBe('a,b');
    await issue.edit(owner, repo, number, { state: 'closed' });
    expect(await issue.get(owner, repo, number)).toMatchObject({
      ...{ title: 'Größe', state: 'closed', comments: 1n, closedAt: expect.any(Date), dueDate },
      labels: [{ name: 'bug' }],
    });
    await issue.delete(owner, repo, number);
    await expect(issue.get(owner, repo, number)).rejects.toBeInstanceOf(sdk.NotFoundError);
  });

  it('reads a list of several pages', async () => {
    const list = gitea.issue.list(owner, repo, { limit: 3 });
    const sizes = [];
    for await (const page of list.pages()) sizes.push(page.items.length);
    expect(sizes).toEqual([3, 3, 1]);
    expect((await list).total).toBe(7);
    expect(new Set((await list.toArray()).map(({ title }) => title)).size).toBe(7);
  });

  it('types its errors, and takes a password too', async () => {
    const invalid = await gitea.issue.create(owner, repo, { title: '' }).catch((error) => error);
    expect(invalid).toBeInstanceOf(sdk.ValidationError);
    const twice = await gitea.repository
      .createCurrentUserRepo({ name: repo })
      .catch((error) => error);
    expect(twice).toBeInstanceOf(sdk.ConflictError);
    expect(sdk.errorBody(twice, sdk.APIError).message).toContain('already exists');
    const unknown = await gitea.admin
      .getAllEmails({}, { headers: { authorization: 'token wrong' } })
      .then(null, (error) => error);
    expect(unknown).toBeInstanceOf(sdk.AuthError);
    const byPassword = new sdk.Acme({ baseUrl, credentials: { basicAuth: ADMIN } });
    expect(await byPassword.user.getCurrent()).toMatchObject({ login: owner, isAdmin: true });
  });

  it('reads the reply of every GET that needs no more than those ids', async () => {
    const { sha } = (await gitea.repository.getAllCommits(owner, repo)).items[0];
    const ids = {
      ...{ owner, repo, username: owner, user: owner, collaborator: owner, org: 'guild' },
      ...{
        index: 1,
        id: 1,
        sha,
        ref: 'main',
        branch: 'main',
        filepath: 'README.md',
        archive: 'main.zip',
      },
    };
    const calls = Object.entries(gitea).flatMap(([, resource]) =>
      Object.getOwnPropertyNames(Object.getPrototypeOf(resource)).flatMap((name) => {
        const [, path] = /\(\s*"GET",[^`"]*[`"]([^`"]*)/.exec(`${resource[name]}`) ?? [];
        if (!path || name === 'constructor' || name.endsWith('AsStream')) return [];
        const args = Array.from(path.matchAll(/\$\{([a-z]+)\d*\}|\$\{/gi), ([, id]) => ids[id]);
        const isKnown = !args.includes(undefined) && resource[name].length <= args.length + 1;
        return isKnown ? [{ path, send: () => resource[name](...args) }] : [];
      }),
    );
    const faults = [];
    let read = 0;
    for (const { path, send } of calls) {
      try {
        const result = send();
        await (result.toArray?.() ?? result);
        read++;
      } catch (error) {
        // Many things do not exist in a new Gitea, and it says so with a status.
        if (!(error instanceof sdk.ApiError)) faults.push(`${path}: ${error.message}`);
      }
    }
    expect(faults).toEqual([]);
    expect(read).toBeGreaterThanOrEqual(150);
  });
});
