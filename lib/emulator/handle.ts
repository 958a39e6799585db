import { EVERYTHING } from '../engine/seed';
import { dump } from '../fixtures/dump';
import { at, located } from '../fixtures/fault';
import { isPlainObject } from '../fixtures/plain';
import { splitPath } from '../fixtures/references';
import { UsageError } from '../model/errors/usage';
import { pathKey } from '../model/path';
import type { Backend, ClockMove } from './backend';
import { isCapture } from './capture';
import { aBoolean, aName, aString, aTime, aWholeNumber, check, Options } from './checks';
import { readFault } from './fault';
import { aPath } from './file-path';
import { readDatabaseId } from './options';
import { readSeed } from './seed';
import type { Session } from './session';
import type { Emulator } from './types';

const aSnapshot = check('a result of snapshot()', isCapture);

/** A test runner may pass its context, but whoever passes a path or a database means only that. */
function refuseScope(given: unknown): void {
  if (typeof given === 'string' || (isPlainObject(given) && 'databaseId' in given)) {
    throw new UsageError('it acts on the whole project, and takes no path or database.');
  }
}

/** The public face of a session: it checks the arguments, and names the helper in every error. */
export function createHandle(session: Session): Emulator {
  const { projectId, clients } = session;

  const named = <Result>(name: string, action: () => Result): Result =>
    at(`${name}()`, () => {
      session.checkNotStopped();
      return action();
    });
  async function helper<Result>(
    name: string,
    action: (backend: Backend) => Result | Promise<Result>,
  ): Promise<Result> {
    try {
      session.checkNotStopped();
      return await action(session.connection.backend);
    } catch (error) {
      throw located(`${name}()`, error);
    }
  }
  const moveClock = (name: string, move: () => ClockMove): Promise<void> =>
    helper(`clock.${name}`, async (backend) => {
      await backend.moveClock(move());
    });
  const onWholeProject =
    <Result>(name: string, action: (backend: Backend) => Result | Promise<Result>) =>
    (...[given]: unknown[]): Promise<Result> =>
      helper(name, (backend) => {
        refuseScope(given);
        return action(backend);
      });
  const stop = (): Promise<void> => session.stop();

  return {
    get host() {
      return session.connection.route.host;
    },
    get port() {
      return session.connection.route.port;
    },
    get url() {
      return `http://${session.connection.route.host}`;
    },
    get env() {
      return session.env;
    },
    projectId,
    firestore: (settings) => named('firestore', () => clients.create(settings)),
    clientSettings: (settings) => named('clientSettings', () => clients.settings(settings)),

    seed: (source, options) =>
      helper('seed', (backend) =>
        backend.seed(readSeed(source, { projectId, databaseId: readDatabaseId(options) })),
      ),
    reset: onWholeProject('reset', (backend) => backend.reset()),
    clear: onWholeProject('clear', (backend) => backend.clear()),
    snapshot: onWholeProject('snapshot', (backend) => backend.snapshot()),
    restore: (snapshot, ...[given]: unknown[]) =>
      helper('restore', (backend) => {
        refuseScope(given);
        return backend.restore(aSnapshot(snapshot, 'the argument'));
      }),
    dump: (path = '', options) =>
      helper('dump', (backend) => {
        const under = pathKey(splitPath(aString(path, 'the path')));
        const databaseId = readDatabaseId(options);
        return dump(backend.read({ databaseId, under }), { projectId, databaseId });
      }),
    save: (file, ...[given]: unknown[]) =>
      helper('save', async (backend) => {
        refuseScope(given);
        const path = aPath(file, 'the file');
        const batches = backend.read(EVERYTHING);
        const { save } = await import('../fixtures/save');
        await save(path, projectId, batches);
      }),

    clock: {
      now: () => helper('clock.now', async (backend) => new Date(await backend.moveClock())),
      set: (date) => moveClock('set', () => ({ kind: 'set', value: aTime(date, 'the argument') })),
      advance: (ms) =>
        moveClock('advance', () => ({
          kind: 'advance',
          value: aWholeNumber(0)(ms, 'the argument'),
        })),
      resume: () => moveClock('resume', () => ({ kind: 'resume' })),
    },
    injectFault: (fault) =>
      helper('injectFault', (backend) => backend.injectFault(readFault(fault))),
    dropStreams: onWholeProject('dropStreams', (backend) => backend.dropStreams()),
    usage: onWholeProject('usage', async (backend) => {
      const { reads, writes, deletes } = await backend.usage();
      return { reads, writes, deletes };
    }),
    requiredIndexes: (given) =>
      helper('requiredIndexes', (backend) => {
        const options = new Options(given);
        const databaseId = options.get('databaseId', aName);
        const allProjects = options.get('allProjects', aBoolean) ?? false;
        options.refuseOthers();
        return backend.requiredIndexes(databaseId, allProjects);
      }),

    stop,
    [Symbol.asyncDispose]: stop,
  };
}
