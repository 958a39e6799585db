import { parseArgs } from 'node:util';
import { aName, aWholeNumber, type Check, oneOf, optional, someOrigins } from '../emulator/checks';
import { CONCURRENCIES, EDITIONS } from '../engine/settings';
import { UsageError } from '../model/errors/usage';

const FLAGS = {
  port: { type: 'string' },
  'ui-port': { type: 'string' },
  host: { type: 'string' },
  'host-port': { type: 'string' },
  'allow-origin': { type: 'string', multiple: true },
  project: { type: 'string' },
  seed: { type: 'string', multiple: true },
  'import-data': { type: 'string', multiple: true },
  'save-on-exit': { type: 'string' },
  indexes: { type: 'string' },
  edition: { type: 'string' },
  concurrency: { type: 'string' },
  store: { type: 'string' },
  'store-path': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const DEFAULT_PORT = 8080;
/** FirestoreSharp's names for the stores. */
const STORE_ALIASES: ReadonlyMap<string, string> = new Map([
  ['inmemory', 'memory'],
  ['filesystem', 'disk'],
]);

export interface Launch {
  /** For the emulator, all but the seed. */
  readonly options: {
    readonly hostname: string;
    readonly uiPort: number | undefined;
    readonly [name: string]: unknown;
  };
  readonly seeds: readonly string[];
  readonly saveTo: string | undefined;
  /** Under `exec`, the program and its arguments. */
  readonly command: readonly [string, ...string[]] | undefined;
}

const misuse = (problem: string): UsageError => new UsageError(`${problem} See --help.`);

/** Before the strict parse, whose own complaints run to several lines. */
function checkFlags(args: string[]): void {
  const types = new Map(Object.entries(FLAGS).map(([name, { type }]) => [name, type]));
  for (const token of parseArgs({ args, options: FLAGS, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const type = types.get(name);
    const hasValue = Boolean(value) && (inlineValue === true || !value?.startsWith('-'));
    if (!type) throw misuse(`${rawName} is not a flag.`);
    if (type === 'string' && !hasValue) throw misuse(`${rawName} needs a value.`);
    if (type === 'boolean' && value !== undefined) throw misuse(`${rawName} takes no value.`);
  }
}

function readCommand(words: string[], afterDashes: string[]): Launch['command'] {
  const [first, stray] = words;
  const [program, ...args] = afterDashes;
  if (first === undefined && program === undefined) return undefined;
  if (first !== undefined && first !== 'exec') throw misuse(`"${first}" is not a command.`);
  if (first === undefined || stray !== undefined || !program) {
    throw misuse('To run a command, write: exec [flags] -- <command>.');
  }
  return [program, ...args];
}

const aPortFrom =
  (least: number): Check<number> =>
  (text, name) =>
    aWholeNumber(least, 65_535)(
      typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text,
      name,
    );

const aPort = aPortFrom(0);

function splitHostPort(text: string): { host: string | undefined; port: number } {
  const [, host, port] = /^(.*):(\d+)$/.exec(text) ?? [];
  if (port === undefined) throw misuse(`--host-port must be HOST:PORT, not '${text}'.`);
  return { host: host === '' ? undefined : host, port: aPort(port, 'the port of --host-port') };
}

export function readFlags(all: string[]): Launch | 'help' | 'version' {
  const dashes = all.includes('--') ? all.indexOf('--') : all.length;
  const args = all.slice(0, dashes);
  checkFlags(args);
  const { values, positionals, tokens } = parseArgs({
    args,
    options: FLAGS,
    allowPositionals: true,
    tokens: true,
  });
  // In `exec pytest -v` the flag was meant for the command, and status 0 would hide that.
  if (values.help && positionals.length < 2) return 'help';
  if (values.version && positionals.length < 2) return 'version';
  const command = readCommand(positionals, all.slice(dashes + 1));

  const both = values['host-port'] === undefined ? undefined : splitHostPort(values['host-port']);
  if (/^([^:]*|\[.*\]):\d+$/.test(values.host ?? ''))
    throw misuse('--host takes no port. Use --host-port.');
  const storePath = values['store-path'];
  const storeName = values.store?.toLowerCase() ?? (storePath === undefined ? undefined : 'disk');
  const store = optional(
    STORE_ALIASES.get(storeName ?? '') ?? storeName,
    '--store',
    oneOf('memory', 'disk'),
  );
  if (store === 'memory' && storePath !== undefined)
    throw misuse('--store-path is only for --store disk.');
  return {
    options: {
      hostname: both?.host ?? optional(values.host, '--host', aName) ?? '127.0.0.1',
      port: both?.port ?? optional(values.port, '--port', aPort) ?? (command ? 0 : DEFAULT_PORT),
      uiPort: optional(values['ui-port'], '--ui-port', aPortFrom(1)),
      allowOrigins: optional(values['allow-origin'], '--allow-origin', someOrigins),
      projectId: optional(values.project, '--project', aName),
      indexes: values.indexes,
      edition: optional(values.edition?.toLowerCase(), '--edition', oneOf(...EDITIONS)),
      concurrency: optional(
        values.concurrency?.toLowerCase(),
        '--concurrency',
        oneOf(...CONCURRENCIES),
      ),
      ...(store === 'disk' && { store, storePath }),
    },
    seeds: tokens.flatMap((token) =>
      token.kind === 'option' && (token.name === 'seed' || token.name === 'import-data')
        ? token.value
        : [],
    ),
    saveTo: values['save-on-exit'],
    command,
  };
}
