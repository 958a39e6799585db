// Run by ../../runners.test.ts, and with jest 29 by scripts/check-examples.mjs.
const project = (displayName, config) => ({
  displayName,
  testEnvironment: 'embedded-firestore/jest/environment',
  testMatch: [`<rootDir>/${displayName}/*.test.*`],
  transform: process.env.TRANSFORM ? { '\\.js$': process.env.TRANSFORM } : {},
  // As when it is installed. Here it is outside node_modules.
  transformIgnorePatterns: ['/node_modules/', '/dist/'],
  ...config,
});

const GLOBAL_SETUPS = {
  ours: {
    globalSetup: 'embedded-firestore/jest/global-setup',
    globalTeardown: 'embedded-firestore/jest/global-teardown',
  },
  'no-teardown': { globalSetup: 'embedded-firestore/jest/global-setup' },
  'hand-written': { globalSetup: './global-setup.js', globalTeardown: './global-teardown.js' },
};

module.exports = {
  ...GLOBAL_SETUPS[process.env.SHARED],
  testTimeout: 15_000,
  projects: [
    project('seeded', {
      testEnvironmentOptions: { seed: 'data/seed.json' },
      setupFiles: ['<rootDir>/before.js'],
      setupFilesAfterEnv: ['<rootDir>/after.js'],
    }),
    project('mocked', {
      automock: true,
      unmockedModulePathPatterns: ['/node_modules/'],
      resetModules: true,
      resetMocks: true,
      fakeTimers: { enableGlobally: true, now: 0 },
    }),
    project('refused', { setupFiles: ['<rootDir>/refused/throws.js'] }),
    project('url', { testEnvironmentOptions: { seed: [new URL('file:///seed.json')] } }),
  ],
};
