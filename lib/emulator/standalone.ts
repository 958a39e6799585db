import { createHandle } from './handle';
import { readStartOptions } from './options';
import { Session } from './session';
import { serve } from './start';
import type { Emulator } from './types';

export interface Standalone extends Emulator {
  /** Those beside its own that clients have written to since their last reset. */
  readonly otherChangedProjects: () => string[];
}

/**
 * Starts an emulator that has the process to itself. Once `lifetime` is aborted, by the caller or
 * by `POST /shutdown`, clients get UNAVAILABLE. The handle works until its `stop()`.
 */
export async function startStandalone(
  options: unknown,
  lifetime: AbortController,
): Promise<Standalone> {
  const checked = readStartOptions(options);
  const session = new Session(checked.projectId);
  const served = await serve(checked, lifetime);
  session.attach(served, false);
  const otherChangedProjects = (): string[] =>
    [...served.engine.openProjects.values()]
      .filter(({ id, usage }) => id !== session.projectId && usage.writes + usage.deletes > 0)
      .map(({ id }) => id);
  return Object.assign(createHandle(session), { otherChangedProjects });
}
