import { readFile } from 'node:fs/promises';
import { type DeclaredIndexes, declaredIndexes } from '../engine/settings';
import { located } from '../fixtures/fault';
import { isPlainObject, show } from '../fixtures/plain';
import { decodeText } from '../fixtures/text';
import { messageOf } from '../model/errors/status';
import { systemCodeOf, UsageError } from '../model/errors/usage';
import { filePathOf } from './file-path';

/** Reads an `indexes` option: a firestore.indexes.json, or its content. */
export async function readIndexes(source: unknown, name: string): Promise<DeclaredIndexes> {
  const path = isPlainObject(source) ? undefined : filePathOf(source);
  try {
    if (isPlainObject(source)) return declaredIndexes(source);
    if (path === undefined)
      throw new UsageError(
        `expected a path, or an object such as { indexes: [] }, not ${show(source)}.`,
      );
    const bytes = await readFile(path).catch((error: unknown) => {
      throw new UsageError(`cannot be read: ${messageOf(error)}`, systemCodeOf(error));
    });
    const { parseJson } = await import('../fixtures/json');
    return declaredIndexes(parseJson(decodeText(bytes)));
  } catch (error) {
    throw located(path === undefined ? name : `${name}: ${path}`, error);
  }
}
