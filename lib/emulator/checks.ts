/** Checks arguments at run time, for callers without a type checker. */
import { types } from 'node:util';
import { isList, isObject, type PlainObject, show } from '../fixtures/plain';
import { UsageError } from '../model/errors/usage';
import { LATEST_CLOCK_MILLIS } from '../model/time';

/** Returns the value, or throws an error that names it. */
export type Check<Checked> = (value: unknown, name: string) => Checked;

export function check<Checked>(
  expected: string,
  accepts: (value: unknown) => value is Checked,
): Check<Checked> {
  return (value, name) => {
    if (accepts(value)) return value;
    throw new UsageError(`${name} must be ${expected}, not ${show(value)}.`);
  };
}

export const optional = <Checked>(
  value: unknown,
  name: string,
  checked: Check<Checked>,
): Checked | undefined => (value === undefined ? undefined : checked(value, name));

export const aList = check('an array', isList);

export const aBoolean = check('true or false', (value) => typeof value === 'boolean');

export const aString = check('a string', (value) => typeof value === 'string');

export const aName = check(
  'a non-empty string without "/"',
  (value): value is string => typeof value === 'string' && /^[^/]+$/.test(value),
);

export const anObject = check(
  'an object',
  (value): value is PlainObject => isObject(value) && !isList(value),
);

export const aWholeNumber = (least: number, most = Infinity): Check<number> =>
  check(
    `a whole number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}`,
    (value): value is number =>
      typeof value === 'number' && value === Math.floor(value) && value >= least && value <= most,
  );

const aDate = check(
  'a Date from the years 1970 to 9998',
  (value): value is Date =>
    types.isDate(value) && value.getTime() >= 0 && value.getTime() < LATEST_CLOCK_MILLIS,
);

/** Gives milliseconds. */
export const aTime: Check<number> = (value, name) => aDate(value, name).getTime();

export const oneOf = <Choice extends string>(...choices: Choice[]): Check<Choice> =>
  check(choices.map((choice) => `'${choice}'`).join(' or '), (value): value is Choice =>
    choices.some((choice) => choice === value),
  );

const anOrigin = check(
  "an origin such as 'https://app.example'",
  (value): value is string =>
    typeof value === 'string' &&
    /^[a-z][\w+.-]*:\/\/[^/?#@*]+\/?$/i.test(value) &&
    URL.canParse(value),
);

export const someOrigins: Check<string[]> = (value, name) =>
  aList(value, name).map((each) => anOrigin(each, `each ${name}`));

/** An object of options. Read each one, then call `refuseOthers()`. */
export class Options {
  private readonly given: PlainObject;
  private readonly known: string[] = [];

  /** `path` is the name of a nested object of options. */
  constructor(
    given: unknown,
    private readonly path?: string,
  ) {
    this.given = given === undefined ? {} : anObject(given, path ? `"${path}"` : 'the options');
  }

  get<Checked>(name: string, checked: Check<Checked>): Checked | undefined {
    this.known.push(name);
    return optional(this.given[name], `"${this.fullName(name)}"`, checked);
  }

  unchecked(name: string): unknown {
    return this.get(name, (value) => value);
  }

  nested(name: string): Options {
    return new Options(this.unchecked(name), this.fullName(name));
  }

  /** For an object whose keys are the caller's own. */
  names(): string[] {
    return Object.keys(this.given);
  }

  refuseOthers(): void {
    const unknown = Object.keys(this.given).find((name) => !this.known.includes(name));
    if (unknown === undefined) return;
    throw new UsageError(
      `"${this.fullName(unknown)}" is not an option. The options are ${this.known.join(', ')}.`,
    );
  }

  private fullName(name: string): string {
    return this.path ? `${this.path}.${name}` : name;
  }
}
