import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from '@jest/environment';
import type { Circus, Config } from '@jest/types';
import { aBoolean } from '../../emulator/checks';
import { sharedHost } from '../../emulator/connect';
import { assign, envFor } from '../../emulator/environment';
import { isInstalled, type Loader, loadSdk, SDK_MODULES } from '../../emulator/sdk';
import { located } from '../../fixtures/fault';
import { type Isolated, isolated } from '../isolated';
import { guardFakeTimers } from './fake-timers';
import { fingerprintOf, type IsForBase, refuseUrls, SHARED_SEED, splitOptions } from './options';
import { handleIn, type Realm } from './realm';

/** With the handler as a method, which jest declares as a property, so that it can be overridden. */
interface Environment extends Omit<JestEnvironment, 'setup' | 'teardown' | 'handleTestEvent'> {
  setup(): Promise<void>;
  teardown(): Promise<void>;
  handleTestEvent?(event: Circus.Event, state: Circus.State): void | Promise<void>;
}

export type EnvironmentClass = new (
  config: JestEnvironmentConfig,
  context: EnvironmentContext,
) => Environment;

/** Where setup-file.ts looks for the function that takes its `require`. */
const BRIDGE = Symbol.for('embedded-firestore.jest.bridge');
const SETUP_FILE = require.resolve('./setup-file');

export function extended(Base: EnvironmentClass, isForBase: IsForBase): EnvironmentClass {
  return class EmulatorEnvironment extends Base {
    readonly #config: Config.ProjectConfig;
    /** Taken before any test can fake them. */
    readonly #realm: Realm;
    readonly #realTimers: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'>;
    #isolated: Isolated | undefined;
    #resetsEachTest = true;
    #loadSdks: (() => void) | undefined;

    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      const testEnvironmentOptions = splitOptions(config.projectConfig, isForBase).forBase;
      super(
        { ...config, projectConfig: { ...config.projectConfig, testEnvironmentOptions } },
        context,
      );
      this.#config = config.projectConfig;
      const { Object, Array, Date, Error, Promise, setTimeout, clearTimeout } = this.global;
      this.#realm = { Object, Array, Date, Error, Promise };
      this.#realTimers = { setTimeout, clearTimeout };
      // Jest runs `setupFiles` before `setup()`, and a client made there needs the variables. This
      // is also an environment's only way to the sandbox's modules.
      Reflect.set(this.global, BRIDGE, (load: Loader) => this.#connect(load));
      const { setupFiles } = config.projectConfig;
      if (!setupFiles.includes(SETUP_FILE)) setupFiles.unshift(SETUP_FILE);
    }

    override async handleTestEvent(event: Circus.Event, state: Circus.State): Promise<void> {
      if (this.#startsTest(event)) await this.#isolated?.emulator.reset();
      const isFaked = this.global.setTimeout !== this.#realTimers.setTimeout;
      // The hook may have reset the modules. Jest allows no loading between here and the test.
      if (isFaked && event.name === 'hook_success') this.#loadSdks?.();
      await super.handleTestEvent?.(event, state);
      // Listeners that were left open now log an error, and after this jest forbids logging.
      if (event.name === 'run_finish') await this.#isolated?.emulator.stop();
    }

    override async setup(): Promise<void> {
      // The next file in this process gets the same array, and jest's transform cache depends on it.
      const { setupFiles } = this.#config;
      setupFiles.splice(0, Infinity, ...setupFiles.filter((path) => path !== SETUP_FILE));
      // Again, in case a setup file has loaded a .env that names another emulator.
      this.#setVariables();
      this.#isolated?.holdProcess(true);
      await super.setup();
    }

    override async teardown(): Promise<void> {
      await this.#isolated?.emulator.stop();
      await super.teardown();
    }

    async #start(load: Loader): Promise<Isolated> {
      const { forEmulator, reset = true } = splitOptions(this.#config, isForBase);
      this.#resetsEachTest = aBoolean(reset, '"reset"');
      refuseUrls(forEmulator);
      const host = sharedHost();
      const isSeeded = host && process.env[SHARED_SEED] === fingerprintOf(forEmulator.seed);
      const options = {
        ...forEmulator,
        seed: isSeeded ? undefined : forEmulator.seed,
        setEnv: false,
      };
      const own = isolated(options, host, {
        loadSdk: () => this.#withRealTimers(() => loadSdk(load)),
        millis: () => new this.global.Date().getTime(),
      });
      await own.start();
      return own;
    }

    #setVariables(): void {
      if (!this.#isolated) return;
      const { host, projectId } = this.#isolated.emulator;
      const { env } = this.global.process;
      assign(env, envFor(host, projectId, env));
    }

    async #connect(load: Loader): Promise<void> {
      this.#isolated = await this.#start(load).catch((error: unknown) => {
        throw located('embedded-firestore/jest/environment', error);
      });
      // Until `setup()`: if a setup file throws, jest never calls `teardown()`.
      this.#isolated.holdProcess(false);
      this.#setVariables();
      Reflect.set(this.global, 'emulator', handleIn(this.#realm, this.#isolated.emulator));
      this.#loadSdks = () =>
        this.#withRealTimers(() => {
          for (const name of SDK_MODULES) if (isInstalled(name, load)) load(name);
        });
      guardFakeTimers(this, this.#config.fakeTimers, this.#loadSdks);
    }

    /** For loading the SDK: see `guardFakeTimers`. */
    #withRealTimers<Result>(action: () => Result): Result {
      const { setTimeout, clearTimeout } = this.global;
      Object.assign(this.global, this.#realTimers);
      try {
        return action();
      } finally {
        Object.assign(this.global, { setTimeout, clearTimeout });
      }
    }

    /** Concurrent tests share the data, so a reset for one would strike the others. */
    #startsTest(event: Circus.Event): boolean {
      if (!this.#resetsEachTest) return false;
      return event.name === 'test_start'
        ? !event.test.concurrent
        : event.name === 'concurrent_tests_start';
    }
  };
}
