import { type Fault, METHOD_NAMES } from '../engine/faults';
import { splitPath } from '../fixtures/references';
import { ERROR_NAMES } from '../model/errors/status';
import { pathKey } from '../model/path';
import { aWholeNumber, type Check, check, oneOf, Options } from './checks';

/** Also `runQuery`, as the SDKs spell it. */
const aMethod: Check<Fault['method']> = (value, name) => {
  const spelled = typeof value === 'string' ? value.toLowerCase() : undefined;
  const method = METHOD_NAMES.find((each) => each.toLowerCase() === spelled);
  return oneOf(...METHOD_NAMES)(method ?? value, name);
};

/** Also a number, or `deadline-exceeded`, as the Web SDK spells it. */
const aCode: Check<Fault['code']> = (value, name) => {
  const spelled = typeof value === 'string' ? value.toUpperCase().replaceAll('-', '_') : undefined;
  const code = ERROR_NAMES.find((each, index) => each === spelled || index + 1 === value);
  return oneOf(...ERROR_NAMES)(code ?? value, name);
};

/** A fault at one of these would never strike, and its test would pass unnoticed. */
const aPlainPath = check(
  'a path such as "users" or "users/ada", which also covers all under it',
  (value): value is string =>
    typeof value === 'string' && !/(^|\/)(\*+|databases\/\(default\)\/documents)(\/|$)/.test(value),
);

export function readFault(given: unknown): Fault {
  const options = new Options(given);
  const method = options.get('method', aMethod);
  const path = pathKey(splitPath(options.get('path', aPlainPath) ?? ''));
  const code = options.get('code', aCode);
  const delayMs = options.get('delayMs', aWholeNumber(0));
  const fault: Fault = {
    method,
    path,
    code: code ?? (delayMs === undefined ? 'UNAVAILABLE' : undefined),
    delayMs: delayMs ?? 0,
    times: options.get('times', aWholeNumber(1)) ?? 1,
    after: options.get('when', oneOf('before', 'after')) === 'after',
  };
  options.refuseOthers();
  return fault;
}
