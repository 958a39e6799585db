/** The routes that Google's emulator has beside the API, with its answers. */
import { connectionDropped } from '../model/errors/calls';
import * as errors from '../model/errors/http';
import { parseDatabaseName } from '../model/resource-name';
import { reply } from './http-reply';
import { decodeSegments } from './rest/url';
import type { HttpHandler } from './site';

const TEXT_TYPE = 'text/plain; charset=UTF-8';
const DOCUMENTS = /^\/emulator\/v1\/(projects\/[^/]+\/databases\/[^/]+)\/documents\/?$/;
const SECURITY_RULES = /^\/emulator\/v1\/projects\/.+:(?:securityRules|ruleCoverage(?:\.html)?)$/;
const WEB_CHANNEL = /^\/google\.firestore\.v1\.Firestore\/\w+\/channel$/;

export const handle: HttpHandler = ({ verb, path, response }, { engine, lifetime }) => {
  if (lifetime?.signal.aborted) throw connectionDropped();
  if (SECURITY_RULES.test(path)) throw errors.noSecurityRules();
  if (WEB_CHANNEL.test(path)) throw errors.noWebChannel();

  const database = DOCUMENTS.exec(path)?.[1];
  if (verb === 'DELETE' && database !== undefined) {
    const { projectId, databaseId } = parseDatabaseName(decodeSegments(database));
    engine.project(projectId).clearDatabase(databaseId);
    reply(response, '{}\n');
    return;
  }

  switch (`${verb} ${path}`) {
    case 'GET /':
    case 'HEAD /':
      reply(response, 'Ok\n', TEXT_TYPE);
      return;
    case 'POST /reset':
      engine.reset();
      reply(response, 'Resetting...\n', TEXT_TYPE);
      return;
    case 'POST /shutdown':
      if (!lifetime) throw errors.shutdownNeedsCommand();
      response.once('close', () => lifetime.abort());
      reply(response, 'Shutting down...\n', TEXT_TYPE);
      return;
    default:
      throw errors.noSuchRoute(verb, path);
  }
};
