import type { TestProject } from 'vitest/node';
import { anObject } from '../../emulator/checks.js';
import { startWith } from '../../emulator/start.js';
import type { EmulatorOptions } from '../../emulator/types.js';
import { fromConfiguration } from '../isolated.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** The options of the emulator that `embedded-firestore/vitest/global-setup` starts. */
    emulatorOptions?: EmulatorOptions;
  }
}

/** Starts one emulator for all workers, with the options in `test.provide.emulatorOptions`. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const given = anObject(project.getProvidedContext().emulatorOptions ?? {}, '"emulatorOptions"');
  const emulator = await startWith({
    ...fromConfiguration(given, project.config.root),
    // All projects inherit `process.env`, and each may have an emulator of its own, or none.
    setEnv: project.isRootProject(),
  });
  project.config.env = { ...project.config.env, ...emulator.env };
  return emulator.stop;
}
