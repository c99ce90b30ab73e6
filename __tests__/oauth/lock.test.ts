import { MemoryTokenStore } from 'paceline/oauth';
import { SavedTokens } from '../../src/oauth/saved-tokens';
import { Scope } from '../../src/support/scope';
import { pause, virtual } from '../plugins/harness';

test(
  "a slow save of one turn's tokens does not free the lock of the next turn",
  virtual(async () => {
    const store = new MemoryTokenStore();
    const read = store.read.bind(store);
    const place = new SavedTokens(store, 'grant', 10_000);
    const lock = () => place.lockUnless(() => false, new Scope());
    await lock();

    const saving = place.unlock({ serial: 1, askedFor: '' });
    jest.spyOn(store, 'read').mockImplementationOnce((key) => pause(500).then(() => read(key)));
    // As a beat does that falls within the save.
    const savingAgain = place.flush();
    await saving;
    await lock();
    await savingAgain;

    expect(JSON.parse(await read('grant'))).toMatchObject({ tokens: { serial: 1 }, lock: {} });
    await place.unlock();
    expect(JSON.parse(await read('grant')).lock).toBeUndefined();
  }),
);
