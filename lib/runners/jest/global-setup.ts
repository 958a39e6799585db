import { located } from '../../fixtures/fault';
import { isolated } from '../isolated';
import {
  fingerprintOf,
  isNotForEmulator,
  type ProjectOptions,
  refuseUrls,
  SHARED_SEED,
  splitOptions,
} from './options';
import { hasShared, keepShared } from './shared';

/** Starts one emulator for all workers, with the options in `testEnvironmentOptions`. */
async function globalSetup(
  { projects }: { readonly projects: readonly unknown[] },
  projectConfig: ProjectOptions,
): Promise<void> {
  if (hasShared()) return;
  // Of several projects jest passes whichever comes first, and the others must not inherit from it.
  const forEmulator =
    projects.length > 1 ? {} : splitOptions(projectConfig, isNotForEmulator).forEmulator;
  refuseUrls(forEmulator);
  try {
    const { emulator, start, holdProcess } = isolated({ ...forEmulator, setEnv: true }, undefined);
    await start();
    // Or jest would never exit if the teardown is left out.
    holdProcess(false);
    keepShared(emulator);
  } catch (error) {
    throw located('embedded-firestore/jest/global-setup', error);
  }
  process.env[SHARED_SEED] = fingerprintOf(forEmulator.seed);
}

export = globalSetup;
