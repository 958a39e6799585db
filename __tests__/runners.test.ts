/** Runs the projects in runners/ against the build. Each run must end by itself. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';

interface Report {
  numPassedTests: number;
  testResults: { name: string; status: string; message: string }[];
}

const TIMEOUT_MS = 90_000;
jest.setTimeout(TIMEOUT_MS + 5000);

async function run(runner: 'jest' | 'vitest', args: string[], env: object = {}) {
  const program = join(__dirname, '../node_modules/.bin', runner);
  const options = {
    cwd: join(__dirname, 'runners', runner),
    env: { ...process.env, ...env },
    timeout: TIMEOUT_MS,
  };
  const { code, stdout, stderr } = await new Promise<Record<string, unknown>>((resolve) =>
    execFile(process.execPath, [program, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );
  expect(stderr).not.toMatch(/did not exit|failed to exit|Cannot log|torn down|prevents.*exiting/);
  if (stdout === '') throw new Error(`${runner} gave no report:\n${stderr}`);
  const { numPassedTests, testResults }: Report = JSON.parse(String(stdout));
  const failed = testResults.filter(({ status }) => status === 'failed');
  return {
    code,
    passed: numPassedTests,
    failures: Object.fromEntries(
      failed.map((each) => [each.name.split(/[/\\]/).pop(), each.message]),
    ),
  };
}

test.concurrent('jest, with an emulator for each file', async () => {
  const refusal = (message: string) =>
    expect.stringContaining(`embedded-firestore/jest/environment: ${message}`);
  const env = { TRANSFORM: '@swc/jest', NODE_OPTIONS: '--experimental-vm-modules' };
  expect(await run('jest', ['--json', '--runInBand'], env)).toEqual({
    code: 1,
    passed: 47,
    failures: {
      'bad-reset.test.js': refusal(`"reset" must be true or false, not 'no'.`),
      'missing-seed.test.js': refusal(
        `${join(__dirname, 'runners/jest/none.json')}: cannot be read`,
      ),
      'unknown-option.test.js': refusal('"sead" is not an option.'),
      'url.test.js': refusal('"seed" holds a URL'),
      'setup-file.test.js': expect.stringContaining('A setup file failed.'),
    },
  });
});

test.concurrent('jest, with one emulator for parallel workers', async () => {
  const args = ['--json', '--maxWorkers=2', '--no-cache', 'basics', 'docblock', 'mocked.test'];
  expect(await run('jest', args, { SHARED: 'ours' })).toEqual({
    code: 0,
    passed: 33,
    failures: {},
  });
});

test.concurrent('jest exits when the global teardown is left out', async () => {
  const result = await run('jest', ['--json', '--runInBand', 'mocked.test'], {
    SHARED: 'no-teardown',
  });
  expect(result).toMatchObject({ code: 0, failures: {} });
});

test.concurrent('vitest, on both pools, with and without a shared emulator', async () => {
  const result = await run('vitest', ['run', '--reporter=json']);
  expect(result).toEqual({ code: 0, passed: 51, failures: {} });
});
