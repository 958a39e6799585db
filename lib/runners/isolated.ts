/** An emulator for one test or file: a project on the shared emulator if there is one, else its own. */
import { isAbsolute, resolve } from 'node:path';
import { join } from '../emulator/connect';
import { createHandle } from '../emulator/handle';
import { readStartOptions } from '../emulator/options';
import type { Sandbox } from '../emulator/sdk';
import { Session } from '../emulator/session';
import { serve } from '../emulator/start';
import type { Emulator } from '../emulator/types';
import { randomLabel } from '../engine/random-label';
import { located } from '../fixtures/fault';
import { isList, isPlainObject, type PlainObject } from '../fixtures/plain';

export interface Isolated {
  /** Can make clients at once. The rest works once `start()` has resolved. */
  readonly emulator: Emulator;
  readonly start: () => Promise<void>;
  readonly holdProcess: (isHeld: boolean) => void;
}

export function isolated(
  given: unknown,
  sharedHost: string | undefined,
  sandbox?: Sandbox,
): Isolated {
  const options = readStartOptions(given);
  const projectId = sharedHost ? `${options.projectId}-${randomLabel()}` : options.projectId;
  const session = new Session(projectId, sandbox);
  return {
    emulator: createHandle(session),
    async start() {
      const connection = await (sharedHost
        ? join(sharedHost, options, projectId).catch((error: unknown) => {
            throw located(
              'joining the emulator in FIRESTORE_EMULATOR_HOST (unset it to start one here)',
              error,
            );
          })
        : serve(options));
      session.attach(connection, options.setEnv);
    },
    holdProcess: (isHeld) => session.connection.holdProcess?.(isHeld),
  };
}

/** Options from a runner's configuration, where paths start at its root and a time may be text. */
export function fromConfiguration(options: PlainObject, root: string): PlainObject {
  const rooted = (source: unknown): unknown => {
    if (isList(source)) return source.map(rooted);
    if (typeof source !== 'string' || source.includes('://')) return source;
    const path = source.replace(/^<rootDir>[/\\]?/, './');
    return isAbsolute(path) ? path : resolve(root, path);
  };
  const converted = ([name, value]: [string, unknown]): [string, unknown] => {
    if (['seed', 'indexes', 'storePath'].includes(name)) return [name, rooted(value)];
    if (name === 'now' && typeof value === 'string' && !Number.isNaN(Date.parse(value)))
      return [name, new Date(value)];
    if (name !== 'databases' || !isPlainObject(value)) return [name, value];
    const databases = Object.entries(value).map(([id, own]) => [
      id,
      isPlainObject(own) ? fromConfiguration(own, root) : own,
    ]);
    return [name, Object.fromEntries(databases)];
  };
  return Object.fromEntries(Object.entries(options).map(converted));
}
