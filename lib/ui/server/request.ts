/** Reads what a request of the page names. Nothing here creates a project or a database. */
import { aName, aString } from '../../emulator/checks';
import type { Database } from '../../engine/database';
import type { Engine } from '../../engine/engine';
import type { Project } from '../../engine/project';
import { wellFormed } from '../../fixtures/fields';
import type { PlainObject } from '../../fixtures/plain';
import { checkedDatabaseId, splitPath } from '../../fixtures/references';
import { FirestoreError } from '../../model/errors/status';
import type { DatabaseName } from '../../model/resource-name';

export const nameIn = (request: PlainObject): DatabaseName => ({
  projectId: aName(request.projectId, '"projectId"'),
  databaseId: checkedDatabaseId(aName(request.databaseId, '"databaseId"')),
});

export const segmentsIn = (request: PlainObject): string[] =>
  splitPath(wellFormed(aString(request.path, '"path"')));

export function projectIn(request: PlainObject, engine: Engine): Project {
  const { projectId } = nameIn(request);
  const project = engine.openProjects.get(projectId);
  if (project) return project;
  throw new FirestoreError('NOT_FOUND', `The emulator has no project "${projectId}".`);
}

export const findDatabase = (name: DatabaseName, engine: Engine): Database | undefined =>
  engine.openProjects.get(name.projectId)?.openDatabases.get(name.databaseId);
