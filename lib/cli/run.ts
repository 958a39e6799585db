/** The life of the server, from its seed to its last save. */
import { once } from 'node:events';
import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { WatchedSeed } from '../emulator/seed';
import { type Standalone, startStandalone } from '../emulator/standalone';
import type { Emulator } from '../emulator/types';
import { inFile } from '../fixtures/fault';
import { UsageError } from '../model/errors/usage';
import { isLoopback } from '../transport/origins';
import { runChild, statusAfter, STOP_SIGNALS } from './child';
import type { Launch } from './flags';
import { complain, inform, print } from './output';

const DOCUMENTS_PER_REPORT = 20_000;

/** Gives the exit status. */
export async function run(launch: Launch): Promise<number> {
  const { command, saveTo } = launch;
  if (saveTo !== undefined) checkWritable(saveTo);
  const lifetime = new AbortController();
  const ended = once(lifetime.signal, 'abort');
  let status = 0;
  let isChildInCharge = false;
  // Repeats are ignored: under npx one Ctrl-C arrives twice, and must not cut the save short.
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      if (isChildInCharge) return;
      if (command) status = statusAfter(signal);
      lifetime.abort();
    });
  }

  const emulator = await start(launch, lifetime);
  if (!emulator) return status;
  if (command) {
    isChildInCharge = true;
    status = await runChild(command, { ...process.env, ...emulator.env });
    lifetime.abort();
  } else {
    inform(`embedded-firestore is now running at ${emulator.url}`);
    inform(`See and edit the data at ${pageUrl(emulator, launch.options.uiPort)}`);
    print(`export FIRESTORE_EMULATOR_HOST=${emulator.host}`);
    await ended;
  }

  // Calls are refused by now, so the file misses no write that was acknowledged.
  try {
    if (saveTo !== undefined) {
      await emulator.save(saveTo);
      inform(`Saved project ${emulator.projectId} to ${saveTo}`);
      for (const id of emulator.otherChangedProjects()) {
        complain(`warning: project ${id} was written to, but only --project is saved.`);
      }
    }
  } finally {
    await emulator.stop();
  }
  return status;
}

function pageUrl({ url }: Emulator, uiPort: number | undefined): string {
  const page = new URL('/ui', url);
  if (uiPort !== undefined) page.port = String(uiPort);
  return page.href;
}

/** Undefined if it was interrupted. */
async function start(
  { options, seeds }: Launch,
  lifetime: AbortController,
): Promise<Standalone | undefined> {
  const { signal } = lifetime;
  const seed = seeds.length > 0 ? withProgress(seeds, signal) : undefined;
  const emulator = await startStandalone({ ...options, seed }, lifetime).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!emulator || signal.aborted) {
    await emulator?.stop();
    return undefined;
  }
  if (!isLoopback(options.hostname)) {
    complain(
      `warning: listening on ${options.hostname}. Anyone who can reach port ${emulator.port} can read and change all the data.`,
    );
  }
  return emulator;
}

function withProgress(seeds: readonly string[], signal: AbortSignal): WatchedSeed {
  let reported = 0;
  return new WatchedSeed(seeds, (documents) => {
    signal.throwIfAborted();
    if (documents - reported < DOCUMENTS_PER_REPORT) return;
    reported = documents;
    inform(`Seeding: ${documents.toLocaleString('en-US')} documents read`);
  });
}

/** Now, and not after a day's work. */
function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
    if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
      throw new UsageError('is a folder, and --save-on-exit takes a file.');
    }
  } catch (error) {
    throw inFile(file, error, 'written');
  }
}
